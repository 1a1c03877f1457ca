namespace TopologyDsl.Cli;

/// <summary>The snapshot that <c>--state</c> names.</summary>
internal sealed class StateFile
{
    private readonly string _path;
    private readonly TopologyEngine _engine;

    public StateFile(string path, TopologyEngine engine)
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"The state cannot be kept in '{path}': name a file in a folder that exists.");
        _path = path;
        _engine = engine;
    }

    public void Resume(bool allowLoss, Terminal terminal)
    {
        if (!File.Exists(_path))
            return;

        try
        {
            var report = _engine.Load(_path, allowLoss);
            foreach (string difference in report.Losses.Concat(report.Changes))
                terminal.Warn($"{_path}: {difference}");
        }
        catch (SnapshotException refusal)
        {
            throw new UserException($"{_path}: {refusal.Message.Replace("allow the loss", "add --allow-loss")}");
        }
    }

    public void Save() => _engine.Save(_path);
}
