using Microsoft.Extensions.Logging;
using TopologyDsl.Shapes;

namespace TopologyDsl.Hosting;

/// <summary>Which features to read. A slice is small, so that a large layer never holds up the writer.</summary>
/// <param name="Layer">The layer's name.</param>
/// <param name="Boxes">If any are given, only features whose own boxes meet one.</param>
/// <param name="From">0, or the <see cref="FeatureSlice.Next"/> of the slice before.</param>
internal sealed record FeatureQuery(string Layer, Box[] Boxes, long From = 0)
{
    /// <summary>If set, only the feature with this id.</summary>
    public string? Id { get; init; }

    /// <summary>For a layer of points: only ids and positions are wanted.</summary>
    public bool OnlyPositions { get; init; }
}

/// <param name="Layer">As it was declared when they were read.</param>
/// <param name="Features">Some of the features.</param>
/// <param name="Next">Where to go on; null at the end.</param>
internal sealed record FeatureSlice(LayerSchema Layer, List<FeatureUpdate> Features, long? Next);

/// <summary>Consecutive events, each a line of JSON without its end.</summary>
/// <param name="First">The sequence number of the first. It is later than was asked for if those before are no longer kept.</param>
/// <param name="Lines">Empty if there are none yet.</param>
internal sealed record EventPage(long First, List<ReadOnlyMemory<byte>> Lines);

/// <param name="Count">How many features it has.</param>
/// <param name="Version">It differs after any edit.</param>
internal readonly record struct LayerStatus(long Count, long Version);

/// <summary>How things stand, in the order of the schema.</summary>
internal sealed record Status(Schema Schema, DateTimeOffset? Time, LayerStatus[] Layers, long[] Matches, object[] Parameters);

/// <summary>What the routes and the delivery of events need of whatever runs the rules. Any thread may call it.</summary>
internal interface IBackend : IAsyncDisposable
{
    Schema Schema { get; }

    /// <summary>Why requests cannot be stored at present, or null.</summary>
    string? Trouble { get; }

    bool IsRunning { get; }

    /// <summary>How many requests wait to be stored.</summary>
    int QueueCount { get; }

    /// <summary>That of the last event, as far as is known without asking.</summary>
    long KnownSequence { get; }

    /// <summary>It is made with the stored state, and tells that from any other.</summary>
    string Identity { get; }

    /// <param name="readers">The names of those whose places in the events are to be stored.</param>
    /// <param name="cancellation">Gives up the start.</param>
    Task OpenAsync(IReadOnlyList<string> readers, CancellationToken cancellation);

    /// <summary>Completes once the batches are stored, in order.</summary>
    /// <param name="read">Makes the batches. It is called again if the rules change while they wait.</param>
    /// <returns>The last one's.</returns>
    Task<Receipt> SubmitAsync(Func<Schema, Batch[]> read);

    Task<Status> GetStatusAsync();

    Task<FeatureSlice> ReadFeaturesAsync(FeatureQuery query);

    /// <summary>An id that is null stands for any.</summary>
    Task<UntypedMatch[]> ReadMatchesAsync(string rule, string? source, string? target);

    Task<Explanation> WhyAsync(string rule, string source, string? target);

    ValueTask<long> GetLastSequenceAsync();

    ValueTask<EventPage> ReadEventsAsync(long after, CancellationToken cancellation);

    /// <summary>Completes when there may be an event past this one, and after some seconds in any case.</summary>
    Task WaitForEventsAsync(long after, CancellationToken cancellation);

    /// <summary>The last event that a reader has dealt with; null while another process reads in its name.</summary>
    ValueTask<long?> GetPlaceAsync(string reader);

    /// <summary>As far as is known, whoever reads in its name.</summary>
    long KnownPlaceOf(string reader);

    /// <summary>It is stored soon after.</summary>
    void SetPlace(string reader, long sequence);
}

/// <summary>A cluster that a server's routes can stand before. <c>TopologyClient</c>, of TopologyDsl.Orleans, is the one kind.</summary>
public interface ITopologyCluster
{
    internal IBackend CreateBackend(ServerOptions options, ILogger log);
}
