namespace TopologyDsl.Cli;

/// <summary>Collects the results for <c>--output</c>, in the coordinate system of the input.</summary>
internal sealed class ResultTable(string path, CoordinateFrame frame, Terminal terminal) : IDisposable
{
    private readonly FeatureTable _table = new("results");
    private string[] _columns = [];

    public void Begin(ResultColumns columns)
    {
        _columns = [.. columns.Names.Where(name => name != "geometry")];
        Array.ForEach(_columns, name => _table.ColumnOf(name));
    }

    public void Add(Result result) => _table.Add(_columns.Select(name => (name, ValueOf(result, name))), frame.ToOutput(result.Place));

    /// <summary>A check that was stopped has only some of its violations, and must not replace a file that has all.</summary>
    public bool Save(bool isWhole)
    {
        if (!isWhole)
        {
            terminal.Warn($"{path} is not written, since the results are not whole.");
            return false;
        }

        _table.System = frame.OfOutput;
        terminal.WithProgress($"Writing {path}", () => null, sharesScreen: false, () => OutputFile.Write(path, [_table], terminal));
        return true;
    }

    public void Dispose() => _table.Dispose();

    /// <summary>Ids are text, since those of two layers may differ in their type.</summary>
    private static object? ValueOf(Result result, string column) =>
        column switch
        {
            "time" => result.Time,
            "source" or "target" => ResultColumns.ValueOf(result, column)?.ToString(),
            _ => ResultColumns.ValueOf(result, column),
        };
}
