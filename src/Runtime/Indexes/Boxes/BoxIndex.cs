using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>A <see cref="BoxTree"/> that catches up with changed slots only when it is about to be searched.</summary>
internal sealed class BoxIndex(bool isGeographic)
{
    private readonly Buffer<BoxEntry> _entries = new();
    private readonly SlotSet _seen = new();
    private BoxTree? _tree;

    public SlotSet Stale { get; } = new();

    public void Update<TSource>(TSource source, int slotCount)
        where TSource : IBoxSource
    {
        // Packing costs about a quarter as much for each box as moving one does.
        if (_tree is null || Stale.Count() > 64 + slotCount / 4)
        {
            _entries.Clear();
            _entries.Spare(slotCount);
            for (int slot = 0; slot < slotCount; slot++)
            {
                if (source.BoxOf(slot) is { IsEmpty: false } box)
                    _entries.Add(new(FloatBox.From(box), slot));
            }

            (_tree ??= new()).Pack(_entries.Items, slotCount);
            _seen.Reserve(slotCount);
        }
        else
        {
            foreach (int slot in Stale)
            {
                if (source.BoxOf(slot) is { IsEmpty: false } box)
                    _tree.Set(slot, FloatBox.From(box));
                else
                    _tree.Remove(slot);
            }
        }

        Stale.Clear();
    }

    /// <summary>
    /// Replaces the buffer's contents with the slots whose boxes meet this one, each once, on either side of the antimeridian.
    /// </summary>
    /// <returns>False if it stopped early, at about <paramref name="most"/> slots.</returns>
    public bool Search(in Box box, Buffer<int> found, int most = int.MaxValue)
    {
        found.Clear();
        if (box.IsEmpty)
            return true;

        var tree = _tree!;
        tree.Search(FloatBox.From(box), found, most);
        if (!isGeographic || (box.MaxX - 360 < tree.Extent.MinX - 1 && box.MinX + 360 > tree.Extent.MaxX + 1))
            return found.Count < most;

        // The hair's breadth covers the rounding of the shift.
        foreach (int turns in (ReadOnlySpan<int>)[-2, -1, 1, 2])
        {
            var shifted = FloatBox.From(box.Shifted(360 * turns).Grown(1e-12, 0));
            if (shifted.Meets(tree.Extent))
                tree.Search(shifted, found, most);
        }

        bool isWhole = found.Count < most;
        RemoveRepeats(found);
        return isWhole;
    }

    /// <summary>Gives the boxes too, and does not look across the antimeridian.</summary>
    public void SearchOnPlane(in Box box, Buffer<BoxEntry> found)
    {
        found.Clear();
        if (!box.IsEmpty)
            _tree!.Search(FloatBox.From(box), found);
    }

    private void RemoveRepeats(Buffer<int> found)
    {
        int kept = 0;
        foreach (int slot in found.Items)
        {
            if (!_seen.Contains(slot))
                found[kept++] = slot;
            _seen.Add(slot);
        }

        found.Count = kept;
        foreach (int slot in found.Items)
            _seen.Remove(slot);
    }
}
