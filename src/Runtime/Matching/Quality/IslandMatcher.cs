using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// Finds the lines outside the longest network. Only a changed line is tested for contacts again. The networks are then walked anew,
/// which needs no geometry, since one cut can turn any part of them into an island.
/// </summary>
internal sealed class IslandMatcher : FeatureMatcher
{
    private readonly PlannedRule _rule;
    private readonly FeatureStore _lines;
    private readonly Func<int, bool> _chooses;
    private readonly PairTable _contacts = new(sharedSides: true);
    private readonly SlotSet _changed = new();
    private readonly Buffer<int> _nearby = new();
    private readonly Buffer<int> _walk = new();

    /// <summary>For each line, the lowest slot of its network plus one; 0 for an empty or missing line.</summary>
    private int[] _networks = [];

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
        foreach (int slot in _changed)
        {
            for (int link; (link = _contacts.First(Side.Source, slot)) != 0;)
                _contacts.Remove(link);
        }

        var index = _rule.IndexesOf(Side.Source).Boxes();
        foreach (int slot in _changed)
            FindContacts(slot, index, ref work);
        _changed.Clear();

        int longest = FindNetworks();
        for (int slot = 0; slot < _lines.SlotCount; slot++)
            Decide(slot, _networks[slot] != 0 && _networks[slot] != longest && _chooses(slot));
    }

    private bool IsLine(int slot) => _lines.IsLive(slot) && _lines.Geometry.ShapeAt(slot).Shape is { Dimension: 1 };

    private void FindContacts(int slot, BoxIndex index, ref Work work)
    {
        if (!IsLine(slot))
            return;

        var shapes = _lines.Geometry;
        index.Search(Reach.Grow(shapes.BoxOf(slot), _rule.Tolerance, shapes.IsGeographic, in3D: false), _nearby);
        foreach (int other in _nearby.Items)
        {
            if ((other <= slot && _changed.Contains(other)) || !IsLine(other))
                continue;

            work.ExactTests++;
            bool meet =
                _rule.Tolerance > 0
                    ? Geometric.Within(shapes.ShapeAt(slot), shapes.ShapeAt(other), _rule.Tolerance, _rule.Context.Space)
                    : Geometric.Intersects(shapes.ShapeAt(slot), shapes.ShapeAt(other), _rule.Context.Space);
            if (meet)
                _contacts.Add(new(slot, other));
        }
    }

    /// <returns>The longest. Of two whose lengths differ only by rounding, it is the one with the smallest id.</returns>
    private int FindNetworks()
    {
        Arrays.Reserve(ref _networks, _lines.SlotCount);
        Array.Clear(_networks);
        (int Network, double Length, int FirstLine) longest = (0, -1, 0);
        for (int slot = 0; slot < _lines.SlotCount; slot++)
        {
            if (_networks[slot] != 0 || !IsLine(slot))
                continue;

            var (length, firstLine) = Walk(slot);
            bool isTie = Math.Abs(length - longest.Length) <= 1e-11 * length;
            if (isTie ? _lines.CompareKeys(firstLine, longest.FirstLine) < 0 : length > longest.Length)
                longest = (slot + 1, length, firstLine);
        }
        return longest.Network;
    }

    private (double Length, int FirstLine) Walk(int start)
    {
        double length = 0;
        int firstLine = start;
        _networks[start] = start + 1;
        _walk.Add(start);
        while (_walk.Count > 0)
        {
            int line = _walk[--_walk.Count];
            length += Geometric.Length(_lines.Geometry.ShapeAt(line), in3D: false);
            firstLine = _lines.CompareKeys(line, firstLine) < 0 ? line : firstLine;
            for (int link = _contacts.First(Side.Source, line); link != 0; link = _contacts.Next(link))
            {
                int other = _contacts.PartnerAt(link);
                if (_networks[other] == 0)
                    _walk.Add(other);
                _networks[other] = start + 1;
            }
        }
        return (length, firstLine);
    }
}
