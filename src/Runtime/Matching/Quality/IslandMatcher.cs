using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// Finds the lines outside the longest network. Only a changed line is tested for contacts again.
/// </summary>
internal sealed class IslandMatcher : FeatureMatcher
{
    private readonly PlannedRule _rule;
    private readonly FeatureStore _lines;
    private readonly Func<int, bool> _chooses;
    private readonly HashSet<int> _touched = [];
    private readonly SlotSet _changed = new();
    private readonly Buffer<int> _nearby = new();
    private Networks _networks = new();
    private Networks.Network? _longest;

    public IslandMatcher(PlannedRule rule, Func<int, bool> chooses)
    {
        _rule = rule;
        _lines = rule.Source;
        _chooses = chooses;
        _lines.Changes.Subscribe(_changed, ChangeKinds.Any);
        Invalidate();
    }

    public override bool HasWork => !_changed.IsEmpty;

    public override void Invalidate() => _changed.AddRange(0, _lines.SlotCount);

    public override void Dispose() => _lines.Changes.Unsubscribe(_changed);

    protected override void Expire() => Drop(_lines.Expiring);

    protected override void Update(ref Work work)
    {
        // Each cut may walk a whole network, so past some number of them it is quicker to start afresh.
        if (_changed.Count() > 16 + _lines.SlotCount / 16)
        {
            _networks = new();
            Invalidate();
        }

        foreach (int slot in _changed)
        {
            if (IsLine(slot))
                _networks.Set(slot, Geometric.Length(_lines.Geometry.ShapeAt(slot), in3D: false));
            else
                _networks.Remove(slot);
        }

        var index = _rule.IndexesOf(Side.Source).Boxes();
        foreach (int slot in _changed)
            FindContacts(slot, index, ref work);

        var longest = _networks.Longest(_lines.CompareKeys);
        if (longest != _longest)
            Invalidate();
        _longest = longest;
        _changed.UnionWith(_networks.Moved);
        foreach (int slot in _changed)
            Decide(slot, _networks.Of(slot) is { } network && network != longest && _chooses(slot));
        _networks.Moved.Clear();
        _changed.Clear();
    }

    private bool IsLine(int slot) => _lines.IsLive(slot) && _lines.Geometry.ShapeAt(slot).Shape is { Dimension: 1 };

    private void FindContacts(int slot, BoxIndex index, ref Work work)
    {
        if (!IsLine(slot))
            return;

        _nearby.Clear();
        _networks.ContactsOf(slot, _nearby);
        HashSet<int> before = [.. _nearby.Items];
        _touched.Clear();
        var shapes = _lines.Geometry;
        index.Search(Reach.Grow(shapes.BoxOf(slot), _rule.Tolerance, shapes.IsGeographic, in3D: false), _nearby);
        foreach (int other in _nearby.Items)
        {
            // An earlier changed line has settled its own contacts.
            bool isSettled = other <= slot && _changed.Contains(other);
            if (isSettled)
                _touched.Add(other);
            if (isSettled || !IsLine(other))
                continue;

            work.ExactTests++;
            bool meet =
                _rule.Tolerance > 0
                    ? Geometric.Within(shapes.ShapeAt(slot), shapes.ShapeAt(other), _rule.Tolerance, _rule.Context.Space)
                    : Geometric.Intersects(shapes.ShapeAt(slot), shapes.ShapeAt(other), _rule.Context.Space);
            if (meet)
                _touched.Add(other);
            if (meet && !before.Contains(other))
                _networks.Connect(slot, other);
        }

        // Last, so that a line that is still held elsewhere cuts nothing off.
        _networks.KeepContacts(slot, _touched);
    }
}
