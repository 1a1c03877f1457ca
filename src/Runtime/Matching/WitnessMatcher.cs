using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// The pairs under a count, but for each feature only as many as settle it. A crowd at one place then costs by its size and not by its
/// square. Its changes are not netted, and which partners it keeps depends on history, so only a <see cref="CountMatcher"/> may read it.
/// </summary>
internal abstract class WitnessMatcher : PairMatcher
{
    /// <summary>Margins, paths and expiry all need to know of every pair.</summary>
    public static bool Suits(PlannedRule rule) =>
        rule is { Condition: { Counted: not null, United: null, DistanceOwner: null }, Plan.Unordered: false }
        && rule is { HasMargin: false, IsSwept: false, ReadAccuracy: null, OfPairs.IsEmpty: true }
        && IsTimeless(rule.Source)
        && IsTimeless(rule.Target!);

    /// <summary>Looks for all of a feature's partners.</summary>
    public abstract int CountPartners(int subject);

    private static bool IsTimeless(FeatureStore layer) => !layer.Clock.Expires && layer.Options.Tracking is null;
}

internal sealed class WitnessMatcher<TEvaluator> : WitnessMatcher
    where TEvaluator : struct, IPairEvaluator
{
    private const int FirstCandidates = 64;

    private readonly PlannedRule _rule;
    private readonly TEvaluator _evaluator;
    private readonly CandidateFinder _finder;
    private readonly Side _subjectSide;
    private readonly Side _partnerSide;
    private readonly long _enough;
    private readonly PairTable _pairs = new(sharedSides: false);
    private readonly SlotSet _changedSubjects = new();
    private readonly SlotSet _changedPartners = new();
    private readonly Buffer<int> _candidates = new();

    /// <summary>The candidates that the subject in hand has been tested against.</summary>
    private readonly SlotSet _tested = new();

    private int[] _counts = [];

    public WitnessMatcher(PlannedRule rule, TEvaluator evaluator)
    {
        _rule = rule;
        _evaluator = evaluator;
        _finder = new(rule);
        _partnerSide = rule.Condition!.Counted!.Value;
        _subjectSide = _partnerSide.Other();
        _enough = rule.Count!.Value.Decisive;
        Subjects.Changes.Subscribe(_changedSubjects, ChangeKinds.Any);
        Partners.Changes.Subscribe(_changedPartners, ChangeKinds.Any);
        Invalidate();
    }

    public override bool HasWork => !_changedSubjects.IsEmpty || !_changedPartners.IsEmpty;

    private FeatureStore Subjects => _rule.StoreOf(_subjectSide);

    private FeatureStore Partners => _rule.StoreOf(_partnerSide);

    public override void Invalidate() => _changedSubjects.AddRange(0, Subjects.SlotCount);

    public override void Dispose()
    {
        Subjects.Changes.Unsubscribe(_changedSubjects);
        Partners.Changes.Unsubscribe(_changedPartners);
    }

    public override void PartnersOf(Side side, int slot, Buffer<int> partners) => _pairs.PartnersOf(side, slot, partners);

    public override bool Contains(SlotPair match) => _pairs.Contains(match);

    public override IEnumerable<SlotPair> Matches() => _pairs.Pairs().Order();

    public override bool PassesFilter(SlotPair pair) =>
        _evaluator.Accepts(pair.Source, pair.Target) && _evaluator.Confirms(pair.Source, pair.Target);

    public override int CountPartners(int subject)
    {
        Arrays.Reserve(ref _counts, Subjects.Capacity);
        if (_counts[subject] < _enough)
            return _counts[subject];

        var work = default(Work);
        int count = 0;
        _finder.Begin(_subjectSide);
        _finder.Find(subject, Subjects.Geometry.BoxOf(subject), _candidates);
        foreach (int partner in _candidates.Items)
        {
            if (Partners.IsLive(partner) && Matches(subject, partner, ref work))
                count++;
        }
        return Math.Max(count, _counts[subject]);
    }

    protected override void Add(SlotPair match)
    {
        Arrays.Reserve(ref _counts, Subjects.Capacity);
        _pairs.Add(match);
        _counts[match.On(_subjectSide)]++;
    }

    protected override void Expire() { }

    protected override void Update(ref Work work)
    {
        Arrays.Reserve(ref _counts, Subjects.Capacity);
        _pairs.Reserve(_subjectSide, Subjects.Capacity);
        _pairs.Reserve(_partnerSide, Partners.Capacity);
        _changedSubjects.Reserve(Subjects.Capacity);
        _tested.Reserve(Partners.Capacity);
        foreach (int partner in _changedPartners)
            Forget(_partnerSide, partner);

        // Where most partners have changed, it is quicker to ask from the subjects' side alone.
        if (_changedPartners.Count() > Math.Max(Subjects.Count, Partners.Count / 2))
            Invalidate();
        if (_changedSubjects.Count() < Subjects.SlotCount && !_changedPartners.IsEmpty)
        {
            _finder.Begin(_partnerSide);
            foreach (int partner in _changedPartners)
                Offer(partner, ref work);
        }

        if (!_changedSubjects.IsEmpty)
            _finder.Begin(_subjectSide);
        foreach (int subject in _changedSubjects)
        {
            Forget(_subjectSide, subject);
            Search(subject, ref work);
        }

        _changedSubjects.Clear();
        _changedPartners.Clear();
    }

    /// <summary>A subject that had enough partners may have others that were never looked for.</summary>
    private void Forget(Side side, int slot)
    {
        for (int link; (link = _pairs.First(side, slot)) != 0; _pairs.Remove(link))
        {
            var pair = _pairs.PairAt(link);
            int subject = pair.On(_subjectSide);
            if (_counts[subject] >= _enough)
                _changedSubjects.Add(subject);
            _counts[subject]--;
            Exits.Add(pair);
        }
    }

    private void Offer(int partner, ref Work work)
    {
        _finder.Find(partner, Partners.Geometry.BoxOf(partner), _candidates);
        foreach (int subject in _candidates.Items)
        {
            if (_counts[subject] < _enough && !_changedSubjects.Contains(subject) && Matches(subject, partner, ref work))
                Enter(subject, partner);
        }
    }

    private void Search(int subject, ref Work work)
    {
        bool sawAll = false;
        for (long most = FirstCandidates; !sawAll && _counts[subject] < _enough; most *= 8)
        {
            sawAll = _finder.Find(subject, Subjects.Geometry.BoxOf(subject), _candidates, (int)Math.Min(most, int.MaxValue));
            for (int i = 0; i < _candidates.Count && _counts[subject] < _enough; i++)
            {
                if (!_tested.Contains(_candidates[i]) && Matches(subject, _candidates[i], ref work))
                    Enter(subject, _candidates[i]);
                if (!sawAll)
                    _tested.Add(_candidates[i]);
            }
        }
        _tested.Clear();
    }

    private bool Matches(int subject, int partner, ref Work work)
    {
        var (source, target) = SlotPair.Of(_subjectSide, subject, partner);
        if (source == target && _rule.Condition!.IsSelfJoin)
            return false;

        work.Candidates++;
        if (!_evaluator.Accepts(source, target))
            return false;

        work.ExactTests++;
        return _evaluator.Test(source, target, _rule.FixedDistance) && _evaluator.Confirms(source, target);
    }

    private void Enter(int subject, int partner)
    {
        var pair = SlotPair.Of(_subjectSide, subject, partner);
        Add(pair);
        Enters.Add(pair);
    }
}
