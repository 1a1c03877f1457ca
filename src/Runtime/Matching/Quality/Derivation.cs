using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>Keeps a read-only layer in step with the one that it comes from.</summary>
internal abstract class Derivation
{
    protected Derivation(FeatureStore origin)
    {
        Origin = origin;
        origin.IsDerivedFrom = true;
        origin.Changes.Announce();
    }

    public FeatureStore Origin { get; }

    public abstract void Refresh();
}

internal sealed class GapDerivation(LayerIndexes polygons, TypedStore<string, NoFields> gaps) : Derivation(polygons.Store), IDisposable
{
    private readonly GapMatcher _matcher = new(polygons, gaps, tolerance: 0, takesPart: _ => true);

    public override void Refresh()
    {
        // A snapshot brings gaps that the matcher has not found itself, and which may be out of date.
        if (gaps.Count != _matcher.Count)
            _matcher.Invalidate();

        var work = default(Work);
        _matcher.Run(ref work);
        _matcher.ClearChanges();
    }

    public void Dispose() => _matcher.Dispose();
}
