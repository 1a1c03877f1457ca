namespace TopologyDsl.Cli;

internal enum OutputFormat
{
    Table,
    Ndjson,
    Csv,
    GeoJson,
}

/// <summary>Writes results in one format. It writes to memory, so that it never fails inside an event handler.</summary>
internal interface IResultWriter : IDisposable
{
    void Write(Result result);

    /// <summary>Makes sure that all results so far are in the buffer.</summary>
    void Flush();
}

/// <summary>Sends results to standard output and to the report. When the reader of a pipe goes away, it closes quietly.</summary>
internal sealed class ResultSink : IDisposable
{
    private const int BufferSize = 1 << 16;
    private const int BrokenPipe = 32;

    private readonly MemoryStream _buffer = new();
    private readonly IResultWriter _writer;
    private readonly Stream _output;
    private bool _isPipeClosed;

    public ResultSink(OutputFormat format, ResultColumns columns, RuleView[] rules, Stream output, CoordinateFrame frame)
    {
        _output = output;
        _writer = format switch
        {
            OutputFormat.Table => new TableWriter(_buffer, columns, rules.Max(rule => (int?)rule.Info.Name.Length) ?? 0),
            OutputFormat.Csv => new CsvWriter(_buffer, columns),
            OutputFormat.GeoJson => new JsonWriter(_buffer, asFeatures: true) { Plane = frame.HasUnit ? frame : null },
            _ => new JsonWriter(_buffer, asFeatures: false),
        };
    }

    public HtmlReport? Report { get; init; }

    public ResultTable? Table { get; init; }

    /// <summary>Nobody takes the results any more.</summary>
    public bool IsClosed => _isPipeClosed && Table is null;

    public void Write(Result result)
    {
        result.Rule.Written++;
        _writer.Write(result);
        Report?.Add(result);
        Table?.Add(result);
        if (result.Kind is null)
            FlushIfFull();
    }

    public void FlushIfFull()
    {
        if (_buffer.Length > BufferSize)
            Send();
    }

    public void Flush()
    {
        _writer.Flush();
        Send();
    }

    /// <summary>Ends the output properly, even after an error, so that what was written can still be read.</summary>
    public void Dispose()
    {
        _writer.Dispose();
        Send();
    }

    private void Send()
    {
        try
        {
            if (!_isPipeClosed && _buffer.Length > 0)
                _buffer.WriteTo(_output);
        }
        catch (IOException fault) when (fault.HResult == BrokenPipe)
        {
            _isPipeClosed = true;
        }
        finally
        {
            _buffer.SetLength(0);
        }
    }
}
