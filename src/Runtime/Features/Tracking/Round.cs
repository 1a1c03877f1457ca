using TopologyDsl.Collections;

namespace TopologyDsl.Features;

/// <summary>
/// What has just happened to the features of a tracked layer. In one round, each takes at most one step along its own clock.
/// </summary>
internal sealed class Round
{
    private Moment[] _moments = [];

    /// <summary>Those that took a fix, were removed or expired. Their changes happened at their <see cref="Moment"/>s.</summary>
    public SlotSet Changed { get; } = new();

    /// <summary>Those that took a fix of a new time, which counts towards a run of fixes.</summary>
    public SlotSet Counted { get; } = new();

    /// <summary>Those with timers that may be due by their <see cref="Moment"/>s. Timers that remain must be announced again.</summary>
    public SlotSet Due { get; } = new();

    public ref Moment this[int slot] => ref _moments[slot];

    public void Reserve(int slots)
    {
        Array.Resize(ref _moments, slots);
        Changed.Reserve(slots);
        Counted.Reserve(slots);
        Due.Reserve(slots);
    }

    public void Clear()
    {
        Changed.Clear();
        Counted.Clear();
        Due.Clear();
    }
}

/// <summary>Where a feature's clock has come to.</summary>
/// <param name="Time">The time that it shows.</param>
/// <param name="PathStart">When the feature was at the position that it has just left; never, if it did not travel from there.</param>
internal readonly record struct Moment(long Time, long PathStart);
