using System.Text;

namespace TopologyDsl.Cli;

/// <summary>Where a file's content is, once any archive round it has been taken off.</summary>
/// <param name="Path">On the disk.</param>
/// <param name="Name">What its maker called it.</param>
/// <param name="TableIsSpent">Whether <c>--table</c> has chosen it from an archive.</param>
internal sealed record Content(string Path, string Name, bool TableIsSpent = false);

/// <summary>A layer file or a feed, as the reader of its format sees it.</summary>
internal abstract class SourceFile(string path, LayerView? layer, bool isFeed, Space space, ReadOptions options, Terminal terminal)
{
    private string? _encodingWarning;

    /// <summary>As the user gave it.</summary>
    public string Path => path;

    public Content Content { get; protected set; } =
        new(path, System.IO.Path.GetFileName(System.IO.Path.TrimEndingDirectorySeparator(path)));

    public string Stem => System.IO.Path.GetFileNameWithoutExtension(Content.Name);

    public string Extension => System.IO.Path.GetExtension(Content.Name).ToLowerInvariant();

    /// <summary>Null for a feed whose records name their own layers.</summary>
    public LayerView? Layer => layer;

    public bool IsFeed => isFeed;

    /// <summary>Known once it is open.</summary>
    public bool CanReopen { get; protected set; }

    public Space Space => space;

    public ReadOptions Options => options;

    public Terminal Terminal => terminal;

    public string? Table => Layer is null || Content.TableIsSpent ? null : Options.Tables.GetValueOrDefault(Layer.Name);

    public Encoding DefaultEncoding => Options.Encoding ?? TextInput.Utf8(WarnOfEncoding);

    /// <summary>A second reader from the start; null for a pipe.</summary>
    public abstract RecordSource? Reopen();

    /// <summary>Keeps what took a whole pass to learn for the other readers of this file.</summary>
    public abstract T Remember<T>(Func<T> learn)
        where T : class;

    public TextInput Decode(Stream stream) => TextInput.Open(stream, Options.Encoding, WarnOfEncoding, terminal.Interruption);

    /// <summary>The column that the user chose for a role or field, if they did.</summary>
    public string? ChosenColumn(string role) =>
        Options.Columns.GetValueOrDefault($"{Layer?.Name}.{role}") ?? Options.Columns.GetValueOrDefault(role);

    public void Warn(string message) => terminal.WarnOnce($"{Path}: {message}");

    public void Note(string message) => terminal.NoteOnce($"{Path}: {message}");

    /// <summary>The one that <c>--table</c> names, the only one, or the one named like the layer.</summary>
    public int ChooseTable(string[] names)
    {
        if (names.Length == 0)
            throw new UserException($"{Path}: it has no table of features.");
        if (Table is null && names.Length == 1)
            return 0;

        string wanted = Table ?? Layer?.Name ?? "";
        int[] exact = [.. Enumerable.Range(0, names.Length).Where(i => names[i] == wanted)];
        int[] alike = [.. Enumerable.Range(0, names.Length).Where(i => names[i].Equals(wanted, StringComparison.OrdinalIgnoreCase))];
        return (exact.Length > 0 ? exact : alike) is [var only]
            ? only
            : throw new UserException(
                $"{Path} holds {string.Join(", ", names.Take(50))}. Choose one with --table {Layer?.Name ?? "LAYER"}=NAME."
            )
            {
                Tables = names,
            };
    }

    /// <summary>The names, in their plain form, by which a row is known to be a table's header.</summary>
    public HashSet<string> KnownColumns() =>
        [
            .. Enum.GetValues<Role>().SelectMany(role => ColumnNames.For(role, Layer!.Name)),
            .. Options.Columns.Values.Concat(Layer!.Fields.Select(each => each.Name)).Select(ColumnNames.Plain),
        ];

    private void WarnOfEncoding() =>
        terminal.WarnOnce(
            _encodingWarning ??= $"{Path} is not UTF-8, so it is read as Windows-1252. If names look wrong, give its --encoding."
        );
}
