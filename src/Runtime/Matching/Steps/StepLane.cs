using System.Numerics;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Matching;

/// <summary>One thread's share of a step's working space.</summary>
internal sealed class StepLane
{
    /// <param name="matchers">The step's rules.</param>
    /// <param name="isFirst">The first lane writes straight into the matchers' buffers, and the others' changes are appended.</param>
    public StepLane(IEnumerable<StepMatcher> matchers, bool isFirst) =>
        Rules = [
            .. matchers.Select(each => new StepRule(each, this, isFirst ? new(each, each.Exits, each.Enters) : new(each, new(), new()))),
        ];

    public StepRule[] Rules { get; }

    /// <summary>For each of the 64 points in hand, the rules that it concerns beyond those that they all do. Zero between words.</summary>
    public ulong[] Concerned { get; } = new ulong[64];

    public TimerEditor TimerEditor { get; } = new();

    /// <summary>A bit for each rule whose state it has changed in this run.</summary>
    public ulong Changed { get; set; }

    /// <summary>Hands what it has found over to the matchers.</summary>
    /// <returns>A bit for each rule that changed.</returns>
    public ulong Finish(StepMatcher[] matchers)
    {
        ulong changed = Changed;
        Changed = 0;
        for (ulong rest = changed; rest != 0; rest &= rest - 1)
        {
            int rule = BitOperations.TrailingZeroCount(rest);
            var changes = Rules[rule].Changes;
            changes.Finish();
            if (changes.Exits == matchers[rule].Exits)
                continue;

            matchers[rule].Exits.AddRange(changes.Exits.Items);
            matchers[rule].Enters.AddRange(changes.Enters.Items);
            changes.Exits.Clear();
            changes.Enters.Clear();
        }
        return changed;
    }
}
