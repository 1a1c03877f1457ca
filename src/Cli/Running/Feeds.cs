namespace TopologyDsl.Cli;

/// <summary>The open files of <c>--feed</c>.</summary>
internal sealed class Feeds : IDisposable
{
    private readonly InputFile[] _files;
    private readonly Terminal _terminal;

    public Feeds(Request request, LoadedTopology topology, Terminal terminal)
    {
        _terminal = terminal;
        _files = Array.ConvertAll(request.Feeds, Open);
        Readers = Array.ConvertAll(_files, file => new UpdateReader(file, topology.Layers));

        InputFile Open(NamedFile named) =>
            new(named.Path, named.Layer is null ? null : topology.Layers[named.Layer], isFeed: true, topology.Engine.Space, request.Reading, terminal);
    }

    public UpdateReader[] Readers { get; }

    public double? Progress => _files.Average(file => file.Progress);

    public void WarnOfNumbered()
    {
        foreach (var feed in Readers.Where(feed => feed.Numbered > 1))
        {
            _terminal.Warn(
                $"{feed.Source.Path}: {feed.Numbered:N0} records have no id, so each became a feature of its own. "
                    + "Name the ids with --column id=…."
            );
        }
    }

    public void Dispose() => Array.ForEach(_files, file => file.Dispose());
}
