namespace TopologyDsl.Cli;

/// <summary>The snapshot that <c>--state</c> names. One run has it at a time.</summary>
internal sealed class StateFile : IDisposable
{
    private readonly string _path;
    private readonly TopologyEngine _engine;
    private readonly FileStream _lock;

    public StateFile(string path, TopologyEngine engine)
    {
        if (Directory.Exists(path) || !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))))
            throw new UserException($"The state cannot be kept in '{path}': name a file in a folder that exists.");
        _path = path;
        _engine = engine;
        _lock = Lock(path);
    }

    /// <summary>The time of the rows that the last run had in hand when it stopped; null if it ended between two times.</summary>
    public DateTimeOffset? UnfinishedTime => _engine.Evaluator.UnfinishedTime is >= 0 and var ticks ? new(ticks, TimeSpan.Zero) : null;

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

    /// <param name="unfinishedTime">The time of the rows that have been given and not evaluated, if there are any.</param>
    public void Save(DateTimeOffset? unfinishedTime)
    {
        _engine.Evaluator.UnfinishedTime = unfinishedTime?.UtcTicks ?? -1;
        _engine.Save(_path);
    }

    public void Dispose() => _lock.Dispose();

    /// <summary>
    /// The state itself is replaced on each save, so the lock is on a file beside it. The system drops it if the run is killed.
    /// </summary>
    private static FileStream Lock(string path)
    {
        string beside = $"{Files.RealPath(path)}.lock";
        try
        {
            return new(beside, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(beside))
        {
            throw new UserException($"Another run is using the state '{path}'. Wait for it to end, or give this one a state of its own.");
        }
    }
}
