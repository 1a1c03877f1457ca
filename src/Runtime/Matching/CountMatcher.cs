using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>Matches the features of one side by how many partners they have on the other.</summary>
internal sealed class CountMatcher : FeatureMatcher
{
    private readonly PairMatcher _pairs;
    private readonly FeatureStore _subjects;
    private readonly Side _side;
    private readonly Quantifier _wanted;
    private readonly SlotSet _pending = new(),
        _recounted = new();
    private int[] _counts = [];

    /// <summary>By slot, the partners in other engines.</summary>
    private int[] _foreign = [];

    public CountMatcher(PairMatcher pairs, FeatureStore subjects, Side side, Quantifier wanted)
    {
        (_pairs, _subjects, _side, _wanted) = (pairs, subjects, side, wanted);
        subjects.Changes.Subscribe(_pending, ChangeKinds.Presence);
        _pending.AddRange(0, subjects.SlotCount);
    }

    public override bool HasWork => _pairs.HasWork || !_pending.IsEmpty;

    public PairMatcher Pairs => _pairs;

    /// <summary>It is told of each change in a slot's own count.</summary>
    public Action<int, int>? OnChange { get; set; }

    public ReadOnlySpan<int> Own => _counts;

    public ReadOnlySpan<int> Foreign => _foreign;

    public void AddForeign(int slot, int change, bool isBetweenEvaluations = false)
    {
        Arrays.Reserve(ref _foreign, slot + 1);
        _foreign[slot] += change;
        (isBetweenEvaluations ? _recounted : _pending).Add(slot);
    }

    public void ClearForeign()
    {
        Array.Clear(_foreign);
        _pending.AddRange(0, _subjects.SlotCount);
    }

    public void RestoreCounted(SlotPair pair)
    {
        Arrays.Reserve(ref _counts, _subjects.Capacity);
        _pairs.Restore(pair);
        _counts[pair.On(_side)]++;
    }

    public int PartnersOf(int slot) =>
        ForeignOf(slot) + (_pairs is WitnessMatcher witnesses ? witnesses.CountPartners(slot) : _counts[slot]);

    public override void Invalidate()
    {
        _pairs.Invalidate();
        _pending.AddRange(0, _subjects.SlotCount);
    }

    public override void Dispose()
    {
        _subjects.Changes.Unsubscribe(_pending);
        _pairs.Dispose();
    }

    protected override void Expire()
    {
        Arrays.Reserve(ref _counts, _subjects.Capacity);
        _pairs.RunExpiry();
        Tally(_pairs.Exits, -1, _recounted);
        Tally(_pairs.Enters, +1, _recounted);
        _pairs.ClearChanges();
        foreach (int slot in _recounted)
            Decide(slot, !_subjects.Expiring.Contains(slot) && _wanted.Allows(_counts[slot] + ForeignOf(slot)));
        _recounted.Clear();
        Drop(_subjects.Expiring);
    }

    protected override void Update(ref Work work)
    {
        Arrays.Reserve(ref _counts, _subjects.Capacity);
        Members.Reserve(_subjects.Capacity);
        _pairs.Run(ref work);
        Tally(_pairs.Exits, -1, _pending);
        Tally(_pairs.Enters, +1, _pending);
        _pairs.ClearChanges();
        foreach (int slot in _pending)
            Decide(slot, _subjects.IsLive(slot) && _wanted.Allows(_counts[slot] + ForeignOf(slot)));
        _pending.Clear();
    }

    private int ForeignOf(int slot) => slot < _foreign.Length ? _foreign[slot] : 0;

    private void Tally(Buffer<SlotPair> pairs, int change, SlotSet touched)
    {
        foreach (var pair in pairs.Items)
        {
            _counts[pair.On(_side)] += change;
            touched.Add(pair.On(_side));
            OnChange?.Invoke(pair.On(_side), change);
        }
    }
}
