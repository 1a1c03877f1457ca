using System.Text;

namespace TopologyDsl.Cli;

/// <summary>A layer file or a feed, as the reader of its format sees it.</summary>
internal abstract class SourceFile(string path, LayerView? layer, bool isFeed, Space space, ReadOptions options, Terminal terminal)
{
    private bool _warnedOfEncoding;

    public string Path => path;

    /// <summary>Null for a feed whose records name their own layers.</summary>
    public LayerView? Layer => layer;

    public bool IsFeed => isFeed;

    public Space Space => space;

    public ReadOptions Options => options;

    public string? Table => Layer is null ? null : Options.Tables.GetValueOrDefault(Layer.Name);

    public Encoding DefaultEncoding => Options.Encoding ?? TextInput.Utf8(WarnOfEncoding);

    protected Terminal Terminal => terminal;

    /// <summary>A second reader from the start; null for a pipe.</summary>
    public abstract RecordSource? Reopen();

    public TextInput Decode(Stream stream) => TextInput.Open(stream, Options.Encoding, WarnOfEncoding, terminal.Interruption);

    private void WarnOfEncoding()
    {
        if (!_warnedOfEncoding)
            terminal.Warn($"{Path} is not UTF-8, so it is read as Windows-1252. If names look wrong, give its --encoding.");
        _warnedOfEncoding = true;
    }
}
