using nietras.SeparatedValues;

namespace TopologyDsl.Cli;

/// <summary>
/// CSV, TSV and the like. It finds the separator and the header by the columns that a layer needs, so a title above does no harm.
/// </summary>
internal sealed class CsvSource : RecordSource
{
    private const int MostLinesAboveHeader = 50;

    private static readonly char[] Separators = [',', ';', '\t', '|'];

    private readonly TextInput _text;
    private readonly CsvChunks _chunks;
    private readonly char _separator;

    /// <summary>Up to the last that has a name.</summary>
    private readonly int _namedColumns;
    private SepReader _rows;
    private int _linesBefore,
        _linesRead,
        _line;
    private bool _hasHiddenQuotes;

    public CsvSource(SourceFile file, TextInput text)
        : base(file.Path)
    {
        (_text, _chunks) = (text, new(text));
        var known = file.KnownColumns();
        string start = "";
        Header? header = null;
        while (header is not { KnownColumns: >= 2 } && start.AsSpan().Count('\n') < MostLinesAboveHeader && _chunks.Next() is { } more)
            header = FindHeader(start += more, known);
        if (start.Contains('\0'))
            throw Unreadable("it is not text. 'topo --help' lists the formats.");
        if (header is null && (_chunks.IsCutShort || !file.IsFeed))
            throw Unreadable(_chunks.IsCutShort ? "its first line has a quote that is never closed." : "it is empty.");

        (_separator, _rows) = (header?.Separator ?? ',', Parse(start, header?.Separator ?? ','));
        (_hasHiddenQuotes, _linesRead) = (start.Contains(CsvChunks.HiddenQuote), CountLines(start));
        while (header is not null && _line < header.Line && NextRow()) { }

        Columns.AddRange(header?.Names ?? []);
        _namedColumns = Columns.FindLastIndex(name => name.Length > 0) + 1;
        Decimal = FindDecimalMark(start, header?.Line ?? 0);
    }

    public override RecordPlace Place => new("line", _line);

    public override double? Progress => _text.Progress;

    public override bool HasGeometry => false;

    public char Separator => _separator;

    public override DecimalMark? Decimal { get; }

    public override bool UsesSemicolons => _separator == ';';

    public override Cell this[int column]
    {
        get
        {
            var text = _rows.Current[column].Span;
            text = _hasHiddenQuotes && text.Contains(CsvChunks.HiddenQuote) ? text.ToString().Replace(CsvChunks.HiddenQuote, '"') : text;

            // How spreadsheets are told to keep an id's leading zeros.
            return Cell.OfText(text is ['=', '"', .. var kept, '"'] ? kept : text);
        }
    }

    /// <summary>With its spaces, and whatever guards its leading zeros.</summary>
    public string AsWritten(int column) =>
        column < _rows.Current.ColCount ? _rows.Current[column].ToString().Replace(CsvChunks.HiddenQuote, '"') : "";

    public override bool MoveNext()
    {
        while (NextRow())
        {
            var row = _rows.Current;
            int count = row.ColCount;
            while (count > 0 && row[count - 1].Span.IsWhiteSpace())
                count--;
            if (
                count == 0
                || (count < Columns.Count && row[0].Span is ['#', ' ', ..])
                || (row[0].Span.SequenceEqual(Columns[0]) && IsHeaderAgain(row))
            )
            {
                continue;
            }

            if (count > Columns.Count || row.ColCount < _namedColumns)
            {
                string cause =
                    count < Columns.Count ? "it may be cut short" : "a value with a separator or a decimal comma in it needs quotes";
                throw new BadRecordException($"the header has {Columns.Count} columns, but this row has {row.ColCount}; {cause}");
            }

            return true;
        }

        return _chunks.IsCutShort
            ? throw new UserException(
                $"{Path}, line {_linesRead + 1}: a quote is never closed, or the row is longer than {CsvChunks.LongestRow >> 20} million "
                    + "characters. The file may be cut short."
            )
            : false;
    }

    public override void Dispose()
    {
        _rows.Dispose();
        _text.Dispose();
        base.Dispose();
    }

    private static int CountLines(ReadOnlySpan<char> rows) => rows.Count('\n') + rows.Count('\r') - rows.Count("\r\n");

    /// <summary>Sep can number a lone row as line 2.</summary>
    private static int LineOf(SepReader.Row row) => row.RowIndex == 0 ? 1 : row.LineNumberFrom;

    private static SepReader Parse(string rows, char separator) =>
        Sep.New(separator)
            .Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.Outer })
            .FromText(rows);

    private static IEnumerable<(int Line, string[] Cells)> Sample(string rows, char separator, int count)
    {
        using var reader = Parse(rows, separator);
        while (count-- > 0 && reader.MoveNext())
        {
            yield return (
                LineOf(reader.Current),
                [.. Enumerable.Range(0, reader.Current.ColCount).Select(i => reader.Current[i].ToString().Trim())]
            );
        }
    }

    /// <summary>The first row with two names that mean something; failing that, the first of the widest.</summary>
    private static Header? FindHeader(string rows, HashSet<string> known) =>
        Separators
            .SelectMany(separator =>
                Sample(rows, separator, MostLinesAboveHeader)
                    .Select(row => new Header(
                        separator,
                        row.Line,
                        row.Cells,
                        row.Cells.Count(cell => cell.Length < 100 && known.Contains(ColumnNames.Plain(cell)))
                    ))
            )
            .Where(header => header.Names.Any(name => name.Length > 0))
            .OrderByDescending(header => Math.Min(header.KnownColumns, 2))
            .ThenBy(header => header.KnownColumns >= 2 ? header.Line : 0)
            .ThenByDescending(header => header.KnownColumns > 0 || header.Line == 1 ? header.Names.Length : 0)
            .FirstOrDefault();

    private DecimalMark? FindDecimalMark(string rows, int headerLine) =>
        Sample(rows, _separator, 200)
            .Where(row => row.Line > headerLine)
            .SelectMany(row => row.Cells)
            .Select(cell => NumberParser.MarkShownBy(cell))
            .OfType<DecimalMark>()
            .Distinct()
            .ToArray()
            is [var only]
            ? only
            : null;

    /// <summary>As in files that were joined end to end.</summary>
    private bool IsHeaderAgain(SepReader.Row row)
    {
        bool same = row.ColCount == Columns.Count;
        for (int i = 0; same && i < Columns.Count; i++)
            same = row[i].Span.Trim().SequenceEqual(Columns[i]);
        return same;
    }

    private bool NextRow()
    {
        while (!_rows.MoveNext())
        {
            if (_chunks.Next() is not { } rows)
                return false;
            _rows.Dispose();
            (_rows, _linesBefore, _hasHiddenQuotes) = (Parse(rows, _separator), _linesRead, rows.Contains(CsvChunks.HiddenQuote));
            _linesRead += CountLines(rows);
        }

        _line = _linesBefore + LineOf(_rows.Current);
        return true;
    }

    private sealed record Header(char Separator, int Line, string[] Names, int KnownColumns);
}
