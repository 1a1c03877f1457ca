namespace TopologyDsl.Cli;

/// <summary>The open files of <c>--feed</c>. A table is put in order of time if it is not; a log goes as it comes.</summary>
internal sealed class Feeds : IDisposable
{
    private readonly Request _request;
    private readonly Inputs _inputs;
    private readonly Terminal _terminal;
    private readonly InputFile[] _files;
    private readonly UpdateReader[] _readers;
    private readonly SortedUpdates?[] _sorted;

    public Feeds(Request request, Inputs inputs, Terminal terminal)
    {
        _request = request;
        _inputs = inputs;
        _terminal = terminal;
        _files = [.. inputs.Plans.Where(plan => plan.IsFeed).Select(plan => new InputFile(plan, inputs))];
        _readers = Array.ConvertAll(_files, file => new UpdateReader(file));
        _sorted = new SortedUpdates?[_files.Length];
        IsLive = Array.Exists(_files, file => file.IsLive);
        foreach (var layer in inputs.Layers.Values)
            layer.HasOtherFeeds = _files.Count(file => file.Layer is null || file.Layer == layer) > 1;
    }

    /// <summary>Whether any of them may keep the run waiting.</summary>
    public bool IsLive { get; }

    public IUpdates[] Updates =>
        [
            .. _readers
                .Select(IUpdates (reader, i) => (IUpdates?)_sorted[i] ?? reader)
                .Select(feed => _request.Until is { } end ? new UpdatesUntil(feed, end) : feed),
        ];

    public double? Progress => _files.Select((file, i) => _sorted[i]?.Progress ?? file.Progress).Average();

    public void SortTables(RecordGate gate)
    {
        for (int i = 0; i < _files.Length; i++)
        {
            if (_request.Order == FeedOrder.Time && _files[i] is { Layer: not null, IsLive: false } && !IsInOrder(_files[i]))
                Sort(i, gate);
        }
    }

    public void WarnOfNumbered()
    {
        foreach (var feed in _readers.Where(feed => feed.Numbered > 1))
        {
            _terminal.Warn(
                $"{feed.Path}: {feed.Numbered:N0} records have no id, so each became a feature of its own. "
                    + "Name the ids with --column id=…, or if it follows one thing, name that with --id LAYER=ID."
            );
        }
    }

    public void Dispose()
    {
        Array.ForEach(_files, file => file.Dispose());
        Array.ForEach(_sorted, sorted => sorted?.Dispose());
    }

    /// <summary>Whatever is wrong with the file is left for the replay to say, once and in its place.</summary>
    private bool IsInOrder(InputFile feed)
    {
        using var file = new InputFile(new(feed.Path, feed.Layer, IsFeed: true), _inputs);
        bool isInOrder = true;
        try
        {
            var reader = new UpdateReader(file);
            _terminal.WithProgress(
                $"Looking through {file.Path}",
                () => file.Progress,
                sharesScreen: false,
                () => isInOrder = reader.IsInOrder(_terminal.Interruption)
            );
        }
        catch (UserException)
        {
            // It was in order as far as it can be read.
        }
        return isInOrder;
    }

    private void Sort(int feed, RecordGate gate)
    {
        var file = _files[feed];
        var reader = _readers[feed];
        var sorted = _sorted[feed] = new(reader.Path, file.Layer!);
        _terminal.WithProgress(
            $"Sorting {file.Path}",
            () => file.Progress,
            sharesScreen: false,
            () =>
            {
                while (gate.Advance(reader))
                {
                    _terminal.Interruption.ThrowIfCancellationRequested();
                    sorted.Add(reader);
                }
                sorted.Finish();
            }
        );
        if (file.Source is XmlSource)
            return;

        _terminal.Note(
            $"{file.Path} is not in order of time, so its {Counts.Of(sorted.Count, "row")} were sorted. "
                + "--order arrival takes them as they come."
        );
    }
}
