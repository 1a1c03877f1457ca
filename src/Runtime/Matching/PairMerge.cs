using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Indexes;

namespace TopologyDsl.Matching;

/// <summary>
/// Lays all of a distance rule's candidates and all of its current pairs out in one order, so that one pass can compare them.
/// </summary>
internal sealed class PairMerge
{
    private readonly GridJoin _grid = new();
    private readonly Buffer<Entry> _candidates = new(),
        _current = new();
    private readonly RadixSorter<Entry> _sorter = new();
    private int _slotBits;

    public ReadOnlySpan<Entry> Candidates => _candidates.Items;

    /// <summary>Ends with an entry whose key is above every other.</summary>
    public ReadOnlySpan<Entry> Current => _current.Items;

    public SlotPair PairOf(Entry entry) => new((int)(entry.Key >> _slotBits), (int)(entry.Key & ((1L << _slotBits) - 1)));

    /// <returns>False if the grid does not suit these points.</returns>
    public bool TryLayOut(FeatureStore sources, FeatureStore targets, double distance, bool isUnordered, PairTable pairs)
    {
        if (!_grid.TryJoin(sources, targets, distance, oncePerPair: isUnordered))
            return false;

        _slotBits = BitOperations.Log2((uint)Math.Max(sources.SlotCount, targets.SlotCount)) + 1;
        _candidates.Clear();
        foreach (var (source, target) in _grid.Pairs)
            _candidates.Add(new(KeyOf(source, target, isUnordered), Link: 0));
        _current.Clear();
        for (int link = 2; link < pairs.LinkLimit; link += 2)
        {
            if (pairs.PairAt(link) is { Source: >= 0 } pair)
                _current.Add(new(KeyOf(pair.Source, pair.Target, isUnordered), link));
        }

        _sorter.Sort(_candidates.Items, default(ByKey), 2 * _slotBits);
        _sorter.Sort(_current.Items, default(ByKey), 2 * _slotBits);
        _current.Add(new(long.MaxValue, Link: 0));
        return true;
    }

    private long KeyOf(int source, int target, bool isUnordered)
    {
        int swap = isUnordered ? (source ^ target) & ((target - source) >> 31) : 0;
        return (long)(source ^ swap) << _slotBits | (uint)(target ^ swap);
    }

    internal readonly record struct Entry(long Key, int Link);

    private readonly struct ByKey : IRadixKey<Entry>
    {
        public long Of(in Entry item) => item.Key;
    }
}
