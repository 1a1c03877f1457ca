using TopologyDsl.Collections;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>What the rules of one engine share.</summary>
internal sealed class MatchContext(Space space)
{
    public Space Space => space;

    public Ledger Ledger { get; } = new();

    public FaultLog Faults { get; set; } = new();

    public HoursCache Hours { get; } = new();

    /// <summary>While a time between two evaluations is being played: that time, and the tracked point whose it is, or -1.</summary>
    public (long Time, int Point) Instant { get; set; } = NoInstant;

    public static (long, int) NoInstant => (FeatureClock.Never, -1);

    /// <summary>Null unless the engine adds up the counts of others.</summary>
    public ForeignCounts? Foreign { get; set; }

    /// <summary>Where the evaluation stands, as <see cref="ForeignCounts"/> numbers its steps.</summary>
    public long Step { get; set; } = ForeignCounts.LastStep;

    public PairSorter Sorter { get; } = new();

    /// <summary>The <see cref="PlannedRule.Position"/>s of the rules that the next evaluation has to visit.</summary>
    public SlotSet Agenda { get; } = new();

    /// <summary>How many rules <see cref="PlannedRule.SitsOut"/>.</summary>
    public int SittingOut { get; set; }
}
