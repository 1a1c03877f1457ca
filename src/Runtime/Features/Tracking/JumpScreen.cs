using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A position and its time in ticks.</summary>
internal readonly record struct Sighting(Vertex Place, long Time);

/// <summary><c>ignore jumps over</c>: tells wild fixes from a feature that really is somewhere else.</summary>
/// <param name="mostPerTick">The highest speed, in units of the space.</param>
/// <param name="isGeographic">Whether positions are longitudes and latitudes.</param>
internal sealed class JumpScreen(double mostPerTick, bool isGeographic)
{
    public enum Verdict
    {
        Plausible,
        Jump,

        /// <summary>The third jump in a row, and the three agree: it is the last accepted position that was wrong.</summary>
        Overrules,
    }

    /// <summary>For each feature whose latest fixes were jumps, the last one or two.</summary>
    public Dictionary<int, (Sighting? Earlier, Sighting Later)> Runs { get; } = [];

    public Verdict Judge(int slot, Sighting accepted, Sighting fix, bool isRepeat)
    {
        bool isUnknown = accepted.Time == FeatureClock.Never || double.IsNaN(accepted.Place.X) || double.IsNaN(fix.Place.X);
        if (isUnknown || Agree(accepted, fix))
        {
            Forget(slot);
            return Verdict.Plausible;
        }
        if (isRepeat)
            return Verdict.Jump;

        bool hasRun = Runs.TryGetValue(slot, out var run);
        if (run.Earlier is { } earlier && Agree(earlier, run.Later) && Agree(run.Later, fix))
        {
            Forget(slot);
            return Verdict.Overrules;
        }

        Runs[slot] = (hasRun ? run.Later : null, fix);
        return Verdict.Jump;
    }

    public void Forget(int slot)
    {
        if (Runs.Count > 0)
            Runs.Remove(slot);
    }

    private bool Agree(Sighting from, Sighting to)
    {
        // The hair's breadth keeps a fix at exactly the limit in, whatever the rounding of its units.
        double furthest = mostPerTick * (to.Time - from.Time) * (1 + 1e-12);
        return isGeographic
            ? Geodesic.IsWithin(from.Place, to.Place, furthest)
            : StraightDistance.Between(from.Place, to.Place) <= furthest;
    }
}
