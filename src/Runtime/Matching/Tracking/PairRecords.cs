using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TopologyDsl.Collections;
using TopologyDsl.Features;

namespace TopologyDsl.Matching;

/// <summary>The state of a pair whose point is tracked. Times are on the point's own clock.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal struct PairRecord
{
    /// <summary>While a timer runs, when it falls due.</summary>
    public long Due;

    /// <summary>While it is shown, the time of its enter.</summary>
    public long EnteredAt;

    public int Partner;

    /// <summary>While it waits for a run of fixes, how many have agreed so far.</summary>
    public int Fixes;

    public bool Holds;

    /// <summary>Whether users have been told that it matches.</summary>
    public bool IsShown;

    /// <summary>It waits to enter, or lingers.</summary>
    public readonly bool IsPending => Holds != IsShown;
}

/// <summary>For each tracked point, the records of its pairs in the order of their partners. Spans are valid until the next edit.</summary>
internal sealed class PairRecords(Side pointSide) : IShownPairs
{
    private static readonly int RecordLength = Unsafe.SizeOf<PairRecord>() / sizeof(int);

    /// <summary>A block is a count, and then the records.</summary>
    private readonly BlockPool _blocks = new();

    private int[] _offsets = [];

    /// <summary>Each partner's shown points. Made when first asked for, and kept up from then on.</summary>
    private ToggledSets? _pointsOfPartner;

    public long Count { get; private set; }

    /// <summary>No point from this one on has records.</summary>
    public int PointLimit => _offsets.Length;

    public Span<PairRecord> Of(int point)
    {
        int offset = point < _offsets.Length ? _offsets[point] : 0;
        return offset == 0 ? [] : MemoryMarshal.Cast<int, PairRecord>(_blocks.Data.AsSpan(offset + 1, _blocks.Data[offset] * RecordLength));
    }

    public void PrefetchOffset(int point)
    {
        if (point < _offsets.Length)
            Prefetch.Line(ref _offsets[point]);
    }

    public void PrefetchRecords(int point)
    {
        if (point < _offsets.Length)
            Prefetch.Line(ref _blocks.Data[_offsets[point]]);
    }

    /// <summary>A new record neither holds nor is shown.</summary>
    public ref PairRecord FindOrAdd(int point, int partner, int capacity)
    {
        var records = Of(point);
        int place = PlaceOf(records, partner);
        if (place < records.Length && records[place].Partner == partner)
            return ref records[place];

        Arrays.Reserve(ref _offsets, capacity);
        Resize(point, records.Length, records.Length + 1);
        records = Of(point);
        records[place..^1].CopyTo(records[(place + 1)..]);
        records[place] = new()
        {
            Partner = partner,
            Due = DueTimes.NeverDue,
            EnteredAt = FeatureClock.Never,
        };
        return ref records[place];
    }

    /// <summary>Drops the point's records that neither hold nor are shown.</summary>
    /// <returns>Whether any of the rest is pending.</returns>
    public bool Tidy(int point)
    {
        var records = Of(point);
        int kept = 0;
        bool anyIsPending = false;
        foreach (var record in records)
        {
            anyIsPending |= record.IsPending;
            if (record.Holds || record.IsShown)
                records[kept++] = record;
        }
        if (kept < records.Length)
            Resize(point, records.Length, kept);
        return anyIsPending;
    }

    public void ToggleShown(int point, ref PairRecord record)
    {
        record.IsShown = !record.IsShown;
        Count += record.IsShown ? 1 : -1;
        _pointsOfPartner?.Toggle(record.Partner, point);
    }

    public IEnumerable<SlotPair> All()
    {
        List<SlotPair> pairs = [];
        for (int point = 0; point < _offsets.Length; point++)
        {
            foreach (var record in Of(point))
            {
                if (record.IsShown)
                    pairs.Add(SlotPair.Of(pointSide, point, record.Partner));
            }
        }
        pairs.Sort();
        return pairs;
    }

    public bool Contains(SlotPair pair)
    {
        var records = Of(pair.On(pointSide));
        int place = PlaceOf(records, pair.On(pointSide.Other()));
        return place < records.Length && records[place].Partner == pair.On(pointSide.Other()) && records[place].IsShown;
    }

    public void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        if (side != pointSide)
        {
            partners.AddRange((_pointsOfPartner ??= GroupByPartner()).Read(slot));
            return;
        }

        foreach (var record in Of(slot))
        {
            if (record.IsShown)
                partners.Add(record.Partner);
        }
    }

    /// <summary>The place of the first record whose partner is no lower.</summary>
    private static int PlaceOf(ReadOnlySpan<PairRecord> records, int partner)
    {
        int low = 0;
        for (int high = records.Length; low < high;)
        {
            int middle = (low + high) / 2;
            if (records[middle].Partner < partner)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    private ToggledSets GroupByPartner()
    {
        var sets = new ToggledSets();
        foreach (var pair in All())
            sets.Toggle(pair.On(pointSide.Other()), pair.On(pointSide));
        return sets;
    }

    private void Resize(int point, int count, int newCount)
    {
        ref int offset = ref _offsets[point];
        if (newCount == 0)
        {
            _blocks.Free(offset, 1 + count * RecordLength);
            offset = 0;
            return;
        }

        int length = 1 + newCount * RecordLength;
        offset = count == 0 ? _blocks.Allocate(length) : _blocks.Resize(offset, 1 + count * RecordLength, length);
        _blocks.Data[offset] = newCount;
    }
}
