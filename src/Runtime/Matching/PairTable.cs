using TopologyDsl.Collections;
using TopologyDsl.CompilerServices;

namespace TopologyDsl.Matching;

/// <summary>
/// A set of pairs that can be walked from either side and edited in constant time. Each pair is two links, the source's
/// at an even index and the target's after it, and each link sits in its slot's list.
/// </summary>
/// <param name="sharedSides">Both sides are one layer and order does not matter, so a slot has one list for both its roles.</param>
internal sealed class PairTable(bool sharedSides)
{
    private int[] _firstOfSource = [],
        _firstOfTarget = [];
    private Link[] _links = new Link[128];
    private int _used = 2,
        _firstFree;

    /// <summary>Every pair has an even link below this. One that is not in use has a negative source.</summary>
    public int LinkLimit => _used;

    /// <summary>The first link of a slot's list, or 0.</summary>
    public int First(Side side, int slot) => Heads(side) is var heads && slot < heads.Length ? heads[slot] : 0;

    public int Next(int link) => _links[link].Next;

    public int PartnerAt(int link) => _links[link ^ 1].Slot;

    public SlotPair PairAt(int link) => new(_links[link & ~1].Slot, _links[link | 1].Slot);

    /// <summary>Appends the partners of a slot.</summary>
    public void PartnersOf(Side side, int slot, Buffer<int> partners)
    {
        for (int link = First(side, slot); link != 0; link = Next(link))
            partners.Add(PartnerAt(link));
    }

    /// <summary>With shared sides, either way round.</summary>
    public bool Contains(SlotPair pair)
    {
        int link = First(Side.Target, pair.Target);
        while (link != 0 && PartnerAt(link) != pair.Source)
            link = Next(link);
        return link != 0;
    }

    public void Reserve(Side side, int slots) => Arrays.Reserve(ref Heads(side), slots);

    /// <returns>One of the pair's links.</returns>
    public int Add(SlotPair pair)
    {
        Reserve(Side.Source, pair.Source + 1);
        Reserve(Side.Target, pair.Target + 1);
        int link = _firstFree != 0 ? _firstFree : (_used += 2) - 2;
        Arrays.Reserve(ref _links, _used);
        _firstFree = _firstFree != 0 ? _links[link].Next : 0;
        Attach(link, pair.Source);
        Attach(link + 1, pair.Target);
        return link;
    }

    public void Remove(int link)
    {
        link &= ~1;
        Detach(link);
        Detach(link + 1);
        (_links[link], _firstFree) = (new() { Slot = -1, Next = _firstFree }, link);
    }

    public IEnumerable<SlotPair> Pairs()
    {
        for (int link = 2; link < _used; link += 2)
        {
            if (_links[link].Slot >= 0)
                yield return PairAt(link);
        }
    }

    private ref int[] Heads(Side side) => ref sharedSides || side == Side.Source ? ref _firstOfSource : ref _firstOfTarget;

    // Link 0 stands for the end of a list, and soaks up the writes to a missing neighbour.
    private void Attach(int link, int slot)
    {
        ref int first = ref Heads((Side)(link & 1))[slot];
        _links[link] = new() { Slot = slot, Next = first };
        _links[first].Previous = link;
        first = link;
    }

    private void Detach(int link)
    {
        var (slot, next, previous) = (_links[link].Slot, _links[link].Next, _links[link].Previous);
        (previous == 0 ? ref Heads((Side)(link & 1))[slot] : ref _links[previous].Next) = next;
        _links[next].Previous = previous;
    }

    private struct Link
    {
        public int Slot,
            Next,
            Previous;
    }
}
