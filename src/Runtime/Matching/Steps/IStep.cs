using System.ComponentModel;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Indexes;
using TopologyDsl.Matching;

namespace TopologyDsl.CompilerServices;

/// <summary>
/// Takes one point through all the rules that read its layer. The runtime's loop is specialised on the struct that implements it, and
/// knows the rules by number, in the order in which they were added.
/// </summary>
/// <typeparam name="TState">What a point remembers for all those rules, side by side.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IStep<TState>
    where TState : struct
{
    /// <summary>Decides anew each rule that the fix concerns.</summary>
    void Take(in Fix fix, ref TState state);

    /// <summary>A rule's filter alone, for pairs that a swept path brings up.</summary>
    bool PassesFilter(int rule, int source, int target);

    /// <summary>Where in a point's state a rule keeps its pairs.</summary>
    ref Pairs PairsOf(int rule, ref TState state);

    /// <summary>Where in a point's state a rule with delays keeps its timers.</summary>
    ref Timers TimersOf(int rule, ref TState state) => throw new ArgumentOutOfRangeException(nameof(rule), "The rule has no timers.");
}

/// <summary>A point for which the answer of at least one rule may have changed.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct Fix
{
    private readonly StepRule[] _rules;
    private readonly ulong _concerned;

    internal Fix(StepRule[] rules, ulong concerned, int point)
    {
        _rules = rules;
        _concerned = concerned;
        Point = point;
    }

    /// <summary>Its slot.</summary>
    public int Point { get; }

    /// <summary>Whether a rule must be decided anew: something that it reads has changed, and it takes part in this evaluation.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Concerns(int rule) => (_concerned & (1UL << rule)) != 0;

    /// <summary>A rule, as this thread works on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public StepRule Rule(int rule) => _rules[rule];
}

/// <summary>A feature that the cells have found a point in, on or within reach of.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public readonly struct Hit
{
    private readonly int _bits;

    internal Hit(int bits) => _bits = bits;

    /// <summary>False for the stand-in that a point with no hits is given.</summary>
    public bool Exists => _bits >= 0;

    /// <summary>The feature's slot.</summary>
    public int Slot => AreaHit.Area(_bits);

    /// <summary>Whether the point lies exactly on an area's boundary.</summary>
    public bool IsOnBoundary => AreaHit.IsOnBoundary(_bits);
}

/// <summary>The features with which one point meets one rule's condition.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public struct Pairs
{
    /// <summary>Of a list in the rule's <see cref="ListPool"/>.</summary>
    internal int Head;

    /// <summary>Whether they already are what a point with this only hit, and this verdict on it, should have.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool AreJust(Hit hit, bool matches) => Head == HeadOf(hit, matches);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static int HeadOf(Hit hit, bool matches) => (hit.Slot + 1) & -(matches ? 1 : 0);
}

/// <summary>The <c>for</c> and <c>linger</c> timers that run for one point under one rule.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
[StructLayout(LayoutKind.Sequential, Pack = 4)]
public struct Timers
{
    /// <summary>Zero for none, the partner plus one for a single timer, and otherwise the head of a list.</summary>
    internal int Head;

    /// <summary>When a single timer falls due.</summary>
    internal long Due;
}
