using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Matching;

namespace TopologyDsl.Evaluation;

/// <summary>A live rule that matches pairs.</summary>
internal sealed class LivePairRule<TSourceKey, TTargetKey>(RuleId id, PlannedRule planned, Matcher matcher)
    : LiveRule<Transition<TSourceKey, TTargetKey>>(id, planned, matcher),
        ISharedJob
    where TSourceKey : notnull
    where TTargetKey : notnull
{
    /// <summary>Publishing is so much quicker than other work that a lane needs this many times the items.</summary>
    private const int ItemsPerUnitOfWork = 8;

    private readonly Buffer<int> _partners = new();

    public KeyedStore<TSourceKey> Sources { get; } = (KeyedStore<TSourceKey>)planned.Source;

    public KeyedStore<TTargetKey> Targets { get; } = (KeyedStore<TTargetKey>)planned.Target!;

    public Pair<TSourceKey, TTargetKey> KeysOf(SlotPair pair) => new(Sources.KeyColumn[pair.Source], Targets.KeyColumn[pair.Target]);

    /// <summary>The partners that users have been told of, in slot order and valid until the next call. The slot may be -1.</summary>
    public ReadOnlySpan<int> PartnersOf(Side side, int slot)
    {
        _partners.Clear();
        if (slot < 0)
            return [];

        if (Timeline?.Shown is { } shown)
        {
            shown.PartnersOf(side, slot, _partners);
            return _partners.Items;
        }

        ((PairMatcher?)Matcher)?.PartnersOf(side, slot, _partners);
        if (Matcher is not StepMatcher)
            _partners.Items.SortInPlace();
        return _partners.Items;
    }

    void ISharedJob.Do(Share part, int lane) => PublishShare(Matcher!, Planned.Context.Ledger.Now, part);

    protected override Stamp StampOf(in Transition<TSourceKey, TTargetKey> transition) => transition.Stamp;

    protected override void Publish(SlotPair match, Stamp stamp) =>
        Transitions.Add(new(Sources.KeyColumn[match.Source], Targets.KeyColumn[match.Target], stamp));

    /// <summary>A tick can have millions of transitions, so the usual case has a loop of its own.</summary>
    protected override void PublishAll(Matcher matcher, long now)
    {
        if (Sources.HasRemoved || Targets.HasRemoved)
        {
            base.PublishAll(matcher, now);
            return;
        }

        var crew = Planned.Context.Ledger.Crew;
        int count = matcher.Exits.Count + matcher.Enters.Count;
        int lanes = crew.LanesFor(count / ItemsPerUnitOfWork);
        Transitions.Spare(count);
        if (lanes == 1)
            PublishShare(matcher, now, Share.Whole);
        else
            crew.Run(this, lanes, lanes * Crew.PartsPerLane);
        Transitions.Count += count;
    }

    private void PublishShare(Matcher matcher, long now, Share part)
    {
        var exits = matcher.Exits.Items;
        var enters = matcher.Enters.Items;
        var all = Transitions.Spare(exits.Length + enters.Length);
        var ofExits = part.Of(exits.Length);
        var ofEnters = part.Of(enters.Length);
        PublishEach(exits[ofExits], all[..exits.Length][ofExits], new(now, ExitReason.Changed));
        PublishEach(enters[ofEnters], all[exits.Length..][ofEnters], new(now, ExitReason.None));
    }

    private void PublishEach(ReadOnlySpan<SlotPair> pairs, Span<Transition<TSourceKey, TTargetKey>> transitions, Stamp stamp)
    {
        var sources = Sources.KeyColumn;
        var targets = Targets.KeyColumn;
        for (int i = 0; i < transitions.Length; i++)
            transitions[i] = new(sources[pairs[i].Source], targets[pairs[i].Target], stamp);
    }
}
