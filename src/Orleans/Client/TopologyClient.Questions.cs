using System.Runtime.CompilerServices;

namespace TopologyDsl.Orleans;

// Asking how things stand. An answer is as of the last commit, and includes every batch that has been acknowledged.
public sealed partial class TopologyClient<TTopology>
{
    /// <summary>All the pairs that match a rule.</summary>
    public async Task<IReadOnlyList<Pair<TSourceKey, TTargetKey>>> GetMatchesAsync<TSourceKey, TTargetKey>(
        Func<TTopology, PairRule<TSourceKey, TTargetKey>> rule,
        CancellationToken cancellationToken = default
    )
        where TSourceKey : notnull
        where TTargetKey : notnull =>
        Array.ConvertAll(await MatchesAsync(rule, source: null, target: null, cancellationToken), match => new Pair<TSourceKey, TTargetKey>(
            UntypedLayer.KeyAs<TSourceKey>(match.Source),
            UntypedLayer.KeyAs<TTargetKey>(match.Target!)
        ));

    /// <summary>The ids of all the features that match a rule.</summary>
    public async Task<IReadOnlyList<TKey>> GetMatchesAsync<TKey>(
        Func<TTopology, FeatureRule<TKey>> rule,
        CancellationToken cancellationToken = default
    )
        where TKey : notnull =>
        Array.ConvertAll(await MatchesAsync(rule, source: null, target: null, cancellationToken), match =>
            UntypedLayer.KeyAs<TKey>(match.Source)
        );

    /// <summary>The sources that match one target, such as the zones that a truck is in.</summary>
    public async Task<IReadOnlyList<TSourceKey>> GetSourcesAsync<TSourceKey, TTargetKey>(
        Func<TTopology, PairRule<TSourceKey, TTargetKey>> rule,
        TTargetKey target,
        CancellationToken cancellationToken = default
    )
        where TSourceKey : notnull
        where TTargetKey : notnull
    {
        ArgumentNullException.ThrowIfNull(target);
        return Array.ConvertAll(await MatchesAsync(rule, source: null, target, cancellationToken), match =>
            UntypedLayer.KeyAs<TSourceKey>(match.Source)
        );
    }

    /// <summary>The targets that match one source, such as the trucks in a zone.</summary>
    public async Task<IReadOnlyList<TTargetKey>> GetTargetsAsync<TSourceKey, TTargetKey>(
        Func<TTopology, PairRule<TSourceKey, TTargetKey>> rule,
        TSourceKey source,
        CancellationToken cancellationToken = default
    )
        where TSourceKey : notnull
        where TTargetKey : notnull
    {
        ArgumentNullException.ThrowIfNull(source);
        return Array.ConvertAll(await MatchesAsync(rule, source, target: null, cancellationToken), match =>
            UntypedLayer.KeyAs<TTargetKey>(match.Target!)
        );
    }

    /// <summary>One feature; null if there is none with this id.</summary>
    public async Task<Feature<TKey, TFields>?> GetFeatureAsync<TKey, TFields>(
        Func<TTopology, Layer<TKey, TFields>> layer,
        TKey key,
        CancellationToken cancellationToken = default
    )
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(layer);
        ArgumentNullException.ThrowIfNull(key);
        var picked = layer(_model);
        var slice = await Connection.ReadFeaturesAsync(new(picked.Name, []) { Id = LayerSchema.TextOf(key) }, cancellationToken);
        return slice.Features is [var only] ? FeatureOf(picked, only) : null;
    }

    /// <summary>All of a layer's features. They are read in slices, between which batches go on.</summary>
    /// <exception cref="TopologyClusterException">The number of shards has changed meanwhile.</exception>
    public async IAsyncEnumerable<Feature<TKey, TFields>> GetFeaturesAsync<TKey, TFields>(
        Func<TTopology, Layer<TKey, TFields>> layer,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(layer);
        var picked = layer(_model);
        for (long? next = 0; next is { } from;)
        {
            var slice = await Connection.ReadFeaturesAsync(new(picked.Name, [], from), cancellationToken);
            foreach (var feature in slice.Features)
                yield return FeatureOf(picked, feature);
            next = slice.Next;
        }
    }

    private static Feature<TKey, TFields> FeatureOf<TKey, TFields>(Layer<TKey, TFields> layer, FeatureUpdate read)
        where TKey : notnull =>
        new(UntypedLayer.KeyAs<TKey>(read.Key), read.Geometry!, layer.FieldMap is { } map ? map.FromValues(read.Fields) : default!)
        {
            Floor = read.Floor,
            Ceiling = read.Ceiling,
            Time = read.Time,
        };

    private Task<UntypedMatch[]> MatchesAsync(Func<TTopology, Rule> rule, object? source, object? target, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(rule);
        return Connection.ReadMatchesAsync(rule(_model).Name, source, target, cancellation);
    }
}
