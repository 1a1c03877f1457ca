namespace TopologyDsl.Cli;

/// <summary>Aligned columns for people. The first rows set the widths, so that an endless feed needs no more memory than they do.</summary>
internal sealed class TableWriter(Stream output, ResultColumns columns, int longestRule) : IResultWriter
{
    private const int RowsMeasured = 500,
        WidestColumn = 40;

    private readonly StreamWriter _text = new(output, leaveOpen: true) { NewLine = "\n" };
    private readonly string[] _names = [.. columns.Names.Where(name => name != "geometry")];
    private readonly List<string[]> _waiting = [];
    private int[]? _widths;

    public void Write(Result result)
    {
        _waiting.Add([.. _names.Select(name => Terminal.Printable($"{ResultColumns.ValueOf(result, name)}"))]);
        if (_widths is not null || _waiting.Count == RowsMeasured)
            Flush();
    }

    public void Flush()
    {
        if (_widths is null && _waiting.Count > 0)
        {
            _waiting.Insert(0, [.. _names.Select(name => name.ToUpperInvariant())]);
            _widths =
            [
                .. _names.Select(
                    (name, i) =>
                        Math.Max(
                            name == "rule" ? longestRule
                                : name == "time" ? 20
                                : 0,
                            Math.Min(WidestColumn, _waiting.Max(row => row[i].Length))
                        )
                ),
            ];
        }

        foreach (string[] row in _waiting)
            _text.WriteLine(string.Join("  ", row.Select((cell, i) => cell.PadRight(_widths![i]))).TrimEnd());
        _waiting.Clear();
        _text.Flush();
    }

    public void Dispose()
    {
        Flush();
        _text.Dispose();
    }
}
