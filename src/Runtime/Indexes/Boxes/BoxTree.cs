using System.Numerics;
using TopologyDsl.Collections;

namespace TopologyDsl.Indexes;

/// <summary>An R-tree of slots with eight boxes to a node. It can be packed in one go, and is then edited in place.</summary>
internal sealed class BoxTree
{
    private const int Lanes = BoxNode.Lanes;

    private BoxNode[] _nodes = [];

    /// <summary>For each slot, its leaf times eight plus its lane; 0 if it is not in the tree. Node 0 is never used.</summary>
    private int[] _places = [];

    private int _root,
        _nodeCount = 1,
        _firstFree;

    public BoxTree() => _root = NewNode(isLeaf: true);

    /// <summary>Holds every box in the tree, and may hold some that have left.</summary>
    public FloatBox Extent { get; private set; } = FloatBox.Empty;

    /// <summary>Replaces the contents. The entries are reordered.</summary>
    public void Pack(Span<BoxEntry> entries, int slotCount)
    {
        Arrays.Reserve(ref _places, slotCount);
        Arrays.Reserve(ref _nodes, entries.Length / (Lanes - 1) + 16);
        Array.Clear(_places);
        (_nodeCount, _firstFree) = (1, 0);
        int perChild = 1;
        while ((long)perChild * Lanes < entries.Length)
            perChild *= Lanes;
        _root = PackNode(entries, perChild);
        Extent = _nodes[_root].Bounds();
    }

    public void Set(int slot, in FloatBox box)
    {
        Arrays.Reserve(ref _places, slot + 1);
        Extent = Extent.Union(box);
        var (leaf, lane) = Math.DivRem(_places[slot], Lanes);
        if (leaf != 0 && (leaf == _root || BoxAt(_nodes[leaf].Place).Covers(box)))
        {
            _nodes[leaf][lane] = box;
            return;
        }

        Remove(slot);
        int node = _root;
        while (!_nodes[node].IsLeaf)
            node = _nodes[node].Children[LaneThatGrowsLeast(_nodes[node], box)];
        Insert(node, new(box, slot));
    }

    public void Remove(int slot)
    {
        if (slot >= _places.Length || _places[slot] == 0)
            return;

        int place = _places[slot];
        _places[slot] = 0;
        RemoveAt(place);
        while (!_nodes[_root].IsLeaf && _nodes[_root].Count == 1)
        {
            int only = _nodes[_root].Children[0];
            Free(_root);
            (_root, _nodes[only].Place) = (only, -1);
        }
    }

    /// <summary>Appends the slots whose boxes meet the given one.</summary>
    public void Search(in FloatBox box, Buffer<int> found, int most = int.MaxValue) => Search(_root, box, found, most);

    /// <summary>Appends the boxes too.</summary>
    public void Search(in FloatBox box, Buffer<BoxEntry> found) => Search(_root, box, found);

    private static int LaneThatGrowsLeast(in BoxNode node, in FloatBox box)
    {
        int best = 0;
        float leastCost = float.PositiveInfinity;
        for (int lane = 0; lane < node.Count; lane++)
        {
            // The small second term prefers the tighter of two boxes that need not grow.
            float before = node[lane].HalfPerimeter,
                cost = node[lane].Union(box).HalfPerimeter - before + before / 1024;
            if (cost < leastCost)
                (best, leastCost) = (lane, cost);
        }

        return best;
    }

    private void Search(int index, in FloatBox box, Buffer<int> found, int most)
    {
        ref readonly var node = ref _nodes[index];
        for (uint lanes = node.LanesMeeting(box); lanes != 0; lanes &= lanes - 1)
        {
            int child = node.Children[BitOperations.TrailingZeroCount(lanes)];
            if (node.IsLeaf)
                found.Add(child);
            else if (found.Count < most)
                Search(child, box, found, most);
        }
    }

    private void Search(int index, in FloatBox box, Buffer<BoxEntry> found)
    {
        ref readonly var node = ref _nodes[index];
        uint meeting = node.LanesMeeting(box);
        for (uint lanes = node.IsLeaf ? 0 : meeting; lanes != 0; lanes &= lanes - 1)
        {
            ref var child = ref _nodes[node.Children[BitOperations.TrailingZeroCount(lanes)]];
            Prefetch.Line(ref child);
            Prefetch.Line(ref child, 64);
            Prefetch.Line(ref child, 128);
        }

        for (; meeting != 0; meeting &= meeting - 1)
        {
            int lane = BitOperations.TrailingZeroCount(meeting);
            if (node.IsLeaf)
                found.Add(new(node[lane], node.Children[lane]));
            else
                Search(node.Children[lane], box, found);
        }
    }

    private int PackNode(Span<BoxEntry> entries, int perChild)
    {
        int node = NewNode(isLeaf: perChild == 1);
        PackChildren(node, entries, perChild);
        return node;
    }

    private void PackChildren(int node, Span<BoxEntry> entries, int perChild)
    {
        if (perChild == 1)
        {
            foreach (var entry in entries)
                Append(node, entry);
        }
        else if (entries.Length <= perChild)
        {
            int child = PackNode(entries, perChild / Lanes);
            Append(node, new(_nodes[child].Bounds(), child));
        }
        else
        {
            int front = (entries.Length + perChild - 1) / perChild / 2 * perChild;
            BoxEntry.Divide(entries, front);
            PackChildren(node, entries[..front], perChild);
            PackChildren(node, entries[front..], perChild);
        }
    }

    private void Insert(int node, BoxEntry entry)
    {
        if (_nodes[node].Count < Lanes)
        {
            Append(node, entry);
            Refit(node);
            return;
        }

        Span<BoxEntry> all = stackalloc BoxEntry[Lanes + 1];
        for (int lane = 0; lane < Lanes; lane++)
            all[lane] = new(_nodes[node][lane], _nodes[node].Children[lane]);
        all[Lanes] = entry;
        BoxEntry.Divide(all, Lanes / 2);

        int sibling = NewNode(_nodes[node].IsLeaf);
        _nodes[node].Empty();
        for (int i = 0; i < all.Length; i++)
            Append(i < Lanes / 2 ? node : sibling, all[i]);
        if (node == _root)
            Append(_root = NewNode(isLeaf: false), new(FloatBox.Empty, node));

        Refit(node);
        Insert(_nodes[node].Place / Lanes, new(_nodes[sibling].Bounds(), sibling));
    }

    private void RemoveAt(int place)
    {
        var (index, lane) = Math.DivRem(place, Lanes);
        ref var node = ref _nodes[index];
        int last = --node.Count;
        if (lane != last)
            Put(index, lane, new(node[last], node.Children[last]));
        node[last] = FloatBox.Empty;
        if (last > 0 || index == _root)
        {
            Refit(index);
            return;
        }

        int inParent = node.Place;
        Free(index);
        RemoveAt(inParent);
    }

    private void Refit(int node)
    {
        for (; node != _root; node = _nodes[node].Place / Lanes)
        {
            var bounds = _nodes[node].Bounds();
            int place = _nodes[node].Place;
            if (BoxAt(place) == bounds)
                return;
            _nodes[place / Lanes][place % Lanes] = bounds;
        }
    }

    private FloatBox BoxAt(int place) => _nodes[place / Lanes][place % Lanes];

    private void Append(int node, BoxEntry entry) => Put(node, _nodes[node].Count++, entry);

    private void Put(int index, int lane, BoxEntry entry)
    {
        ref var node = ref _nodes[index];
        (node[lane], node.Children[lane]) = (entry.Box, entry.Child);
        (node.IsLeaf ? ref _places[entry.Child] : ref _nodes[entry.Child].Place) = index * Lanes + lane;
    }

    private int NewNode(bool isLeaf)
    {
        int index = _firstFree != 0 ? _firstFree : _nodeCount++;
        Arrays.Reserve(ref _nodes, _nodeCount);
        ref var node = ref _nodes[index];
        _firstFree = _firstFree != 0 ? node.Place : 0;
        node.Empty();
        (node.IsLeaf, node.Place) = (isLeaf, -1);
        return index;
    }

    private void Free(int node) => (_nodes[node].Place, _firstFree) = (_firstFree, node);
}
