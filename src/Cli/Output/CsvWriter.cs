using System.Buffers;

namespace TopologyDsl.Cli;

/// <summary>CSV that is safe to open in a spreadsheet: text that would run as a formula gets an apostrophe in front.</summary>
internal sealed class CsvWriter : IResultWriter
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly StreamWriter _text;
    private readonly ResultColumns _columns;

    public CsvWriter(Stream output, ResultColumns columns)
    {
        (_text, _columns) = (new(output, leaveOpen: true) { NewLine = "\n" }, columns);
        _text.WriteLine(string.Join(',', columns.Names));
    }

    public void Write(Result result)
    {
        for (int i = 0; i < _columns.Names.Length; i++)
        {
            object? value = ResultColumns.ValueOf(result, _columns.Names[i]);
            _text.Write(value is string text ? Escaped(text) : value);
            _text.Write(i + 1 < _columns.Names.Length ? ',' : '\n');
        }
    }

    public void Flush() => _text.Flush();

    public void Dispose() => _text.Dispose();

    public static string Escaped(string text)
    {
        text =
            text is ['\t' or '\r', ..] || text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@' or '＝' or '＋' or '－' or '＠', ..]
                ? $"'{text}"
                : text;
        return Quoted(text);
    }

    public static string Quoted(string text) => text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
}
