using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// One rule of a <see cref="Step"/>, as the rest of the engine sees it. The step finds its changes. Pairs are kept on the points' side, so
/// that a jump costs no random writes. A rule on the points alone pairs them with partner 0.
/// </summary>
internal class StepMatcher : PairMatcher
{
    /// <summary>Under a margin: the partners edited since the step last ran.</summary>
    private readonly SlotSet _editedPartners = new();

    private readonly Buffer<int> _partners = new();
    private readonly Buffer<int> _remaining = new();
    private readonly bool _isPlain;

    /// <summary>Each partner's points. Made when first asked for, and kept up from then on.</summary>
    private ToggledSets? _pointsOfPartner;

    public StepMatcher(Step step, int number, PlannedRule rule)
    {
        Step = step;
        Number = number;
        Rule = rule;
        Points = step.Points.Store;
        PointSide = rule.Source == Points ? Side.Source : Side.Target;
        if (rule.Plan is not { } plan)
            return;

        var partners = rule.IndexesOf(PointSide.Other());
        var whereabouts = step.Points.Whereabouts;
        Partners = partners.Store;
        Locator =
            plan.Probe == Probe.Cells
                ? whereabouts.Inside(partners)
                : whereabouts.Near(partners, new(rule.FixedDistance, rule.ReadDistance));
        _isPlain = !rule.HasFilter && plan.Kernel != Kernel.PointInVolume;
        Locator.Filters += _isPlain ? 0 : 1;
        if (rule.HasMargin)
            Partners.Changes.Subscribe(_editedPartners, ChangeKinds.Any);
    }

    public Step Step { get; }

    public int Number { get; }

    public ulong Bit => 1UL << Number;

    public PlannedRule Rule { get; }

    public Side PointSide { get; }

    public FeatureStore Points { get; }

    /// <summary>Null for a rule on the points alone.</summary>
    public FeatureStore? Partners { get; }

    /// <summary>Null for a rule on the points alone.</summary>
    public Locator? Locator { get; }

    /// <summary>Holds the lists of the points that have several partners.</summary>
    public ListPool Pool { get; } = new();

    /// <summary>The points that a margin may be holding to a partner that they have left.</summary>
    public SlotSet Held { get; } = new();

    public bool ReadsFields => Locator is null || Rule.FilterNeeds.HasFlag(FilterNeeds.PointFields);

    public bool ReadsPositions => Rule.FilterNeeds.HasFlag(FilterNeeds.Geometry) || Rule.Plan?.Kernel == Kernel.PointInVolume;

    public bool FollowsEveryFix => ReadsFields || ReadsPositions;

    /// <summary>Whether its changes become events in the order in which the step finds them.</summary>
    public bool KeepsWordOrder => Locator is AreaLocator && Rule is { DependsOnTime: false, Subject: null };

    public override bool HasWork => Exits.Count + Enters.Count > 0;

    public void QueueAll()
    {
        if (Points.SlotCount > 0)
            Backlog().AddRange(0, Points.SlotCount);
    }

    /// <summary>A held point's place in the cells says nothing of its distance, so any move or edit may free it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void QueueHeld(SlotSet moved)
    {
        var candidates = _editedPartners.IsEmpty ? moved : Held;
        for (int word = candidates.NextWord(candidates.LowestWord); word >= 0; word = candidates.NextWord(word + 1))
        {
            if ((candidates.WordAt(word) & Held.WordAt(word)) is var points and not 0)
                Step.Concerns.BacklogOf(Number).AddWord(word, points);
        }
        _editedPartners.Clear();
    }

    public virtual void Reserve(int capacity)
    {
        // The first evaluation has no exits, so without this the usual trickle of them would grow the buffer later.
        Exits.Spare(capacity / 64);
        if (Rule.HasMargin)
            Held.Reserve(capacity);
    }

    public virtual void OpenToThreads(int capacity)
    {
        if (Rule.HasMargin)
            Held.OpenToThreads(capacity);
    }

    public override void Invalidate()
    {
        Locator?.Invalidate();
        QueueAll();
    }

    public override void Dispose()
    {
        Step.Remove(this);
        if (Locator is null)
            return;

        Partners!.Changes.Unsubscribe(_editedPartners);
        Locator.Filters -= _isPlain ? 0 : 1;
        Locator.Whereabouts.Release(Locator);
    }

    public sealed override void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        Step.Reserve();
        if (side == PointSide)
            AppendPartners(slot, partners);
        else
            partners.AddRange(PointsOfPartner().Read(slot));
    }

    /// <summary>It writes nothing, since callers need not hold the gate.</summary>
    public override bool Contains(SlotPair match) =>
        Step.Knows(match.On(PointSide)) && IsMatched(match.On(PointSide), match.On(PointSide.Other()));

    /// <summary>By point for areas with no delays, and otherwise by source.</summary>
    public override IEnumerable<SlotPair> Matches() => Locator is ReachLocator ? MatchesByPoint().Order() : MatchesByPoint();

    public sealed override bool PassesFilter(SlotPair pair) => Step.PassesFilter(Number, pair);

    protected IEnumerable<SlotPair> MatchesByPoint()
    {
        var partners = new Buffer<int>();
        for (int point = 0; point < Points.SlotCount; point++)
        {
            partners.Clear();
            PartnersOf(PointSide, point, partners);
            for (int i = 0; i < partners.Count; i++)
                yield return SlotPair.Of(PointSide, point, partners[i]);
        }
    }

    /// <summary>The partners with which the point meets the condition, whatever users have been told.</summary>
    protected ReadOnlySpan<int> MatchedWith(int point, ref int single) => Pool.Read(Step.PairsOf(Number, point).Head, ref single);

    protected bool IsMatched(int point, int partner)
    {
        int single = 0;
        return MatchedWith(point, ref single).BinarySearch(partner) >= 0;
    }

    /// <summary>Appends the partners that users have been told of, in ascending order.</summary>
    protected virtual void AppendPartners(int point, Buffer<int> partners)
    {
        int single = 0;
        partners.AddRange(MatchedWith(point, ref single));
    }

    protected override void Add(SlotPair match)
    {
        AddMatched(match);
        NoteVisibleChange(match);
    }

    protected void AddMatched(SlotPair match)
    {
        int point = match.On(PointSide);
        int single = 0;
        Step.Reserve();
        _partners.Clear();
        _partners.AddRange(MatchedWith(point, ref single));
        _partners.Add(match.On(PointSide.Other()));
        _partners.Items.SortInPlace();
        Pool.Write(ref Step.PairsOf(Number, point).Head, _partners.Items);
        if (Rule.HasMargin)
            Held.Add(point);
    }

    protected void NoteVisibleChange(SlotPair pair) => _pointsOfPartner?.Toggle(pair.On(PointSide.Other()), pair.On(PointSide));

    protected override void Update(ref Work work)
    {
        if (Locator is ReachLocator && Rule.Subject is null)
            Rule.Context.Sorter.Sort(this);
        NoteVisibleChanges();
    }

    protected sealed override void Expire()
    {
        Step.Reserve();
        foreach (int point in Points.Expiring)
            DropExpiring(point);
        if (Partners is { Expiring.IsEmpty: false })
            DropExpiringPartners(Partners.Expiring);
        NoteVisibleChanges();
    }

    protected virtual void DropExpiringPartners(SlotSet expiring)
    {
        foreach (int partner in expiring)
        {
            foreach (int point in PointsOfPartner().Read(partner))
                DropExpiring(point);
        }
    }

    /// <summary>A feature that an update has kept in its layer comes back as new, so the point is decided again.</summary>
    protected virtual void DropExpiring(int point)
    {
        _partners.Clear();
        AppendPartners(point, _partners);
        foreach (int partner in _partners.Items)
        {
            if (IsExpiring(point, partner))
                Exits.Add(SlotPair.Of(PointSide, point, partner));
        }

        int single = 0;
        _remaining.Clear();
        foreach (int partner in MatchedWith(point, ref single))
        {
            if (!IsExpiring(point, partner))
                _remaining.Add(partner);
        }
        if (Pool.Write(ref Step.PairsOf(Number, point).Head, _remaining.Items))
            Backlog().Add(point);
    }

    protected bool IsExpiring(int point, int partner) => Points.Expiring.Contains(point) || Partners?.Expiring.Contains(partner) == true;

    private SlotSet Backlog()
    {
        Step.Stale |= Bit;
        return Step.Concerns.BacklogOf(Number);
    }

    private void NoteVisibleChanges()
    {
        if (_pointsOfPartner is null)
            return;

        foreach (var pair in Exits.Items)
            NoteVisibleChange(pair);
        foreach (var pair in Enters.Items)
            NoteVisibleChange(pair);
    }

    /// <summary>Exits that have been found but not yet noted still count, since noting them will take them out.</summary>
    private ToggledSets PointsOfPartner() => _pointsOfPartner ?? GroupByPartner();

    private ToggledSets GroupByPartner()
    {
        _pointsOfPartner = new();
        foreach (var pair in MatchesByPoint())
            NoteVisibleChange(pair);
        NoteVisibleChanges();
        return _pointsOfPartner;
    }
}
