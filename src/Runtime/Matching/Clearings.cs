using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>
/// For shapes that creep past a layer that stands still: a box round each in which that layer has no edge. The box lies wholly inside
/// or outside each of its features, so a named relation gives one answer for every plain shape in it.
/// </summary>
internal sealed class Clearings(CandidateFinder finder)
{
    /// <summary>A clearing leaves room for this many more steps like the last.</summary>
    private const int Steps = 8;

    private readonly SlotSet _clear = new();
    private readonly Buffer<int> _neighbours = new();

    /// <summary>A slot's clearing if it has one, or else the box in which it was last tested.</summary>
    private Box[] _boxes = [];

    private Side _side;

    public static bool Suit(PlannedRule rule) =>
        rule is { HasFilter: false, HasMargin: false, Plan: { Probe: Probe.Boxes, Kernel: Kernel.Intersects or Kernel.Relates } }
        && rule.Condition is { Pattern: null, IsSelfJoin: false, SourceForm: OperandForm.None, TargetForm: OperandForm.None }
        && !rule.Condition.Source.IsPoint()
        && !rule.Condition.Target.IsPoint();

    /// <summary>For when anything but the moving side has changed.</summary>
    public void ForgetAll() => _clear.Clear();

    public void Begin(Side moving)
    {
        if (moving != _side)
            ForgetAll();
        _side = moving;
        Arrays.Reserve(ref _boxes, finder.StoreOf(moving).Capacity);
        _clear.Reserve(_boxes.Length);
    }

    /// <summary>Whether a changed feature's matches are sure to be as they were. If not, the caller must test it.</summary>
    public bool StaysIn(int slot)
    {
        var shape = finder.StoreOf(_side).Geometry.ShapeAt(slot).Shape;
        var (before, box, wasClear) = (_boxes[slot], shape is { IsPlain: true } ? shape.Box : Box.Empty, _clear.Contains(slot));
        if (wasClear && !box.IsEmpty && before.Covers(box))
            return true;

        _clear.Remove(slot);
        _boxes[slot] = box;
        double step = Math.Max(Math.Abs(box.MinX - before.MinX), Math.Abs(box.MinY - before.MinY));
        var room = box.Grown(Steps * step, Steps * step);
        if (!wasClear && step <= Math.Max(box.Width, box.Height) && IsClear(slot, room))
        {
            _boxes[slot] = room;
            _clear.Add(slot);
        }

        return false;
    }

    private bool IsClear(int slot, in Box room)
    {
        var others = finder.StoreOf(_side.Other()).Geometry;
        finder.Find(slot, room, _neighbours);
        foreach (int other in _neighbours.Items)
        {
            if (others.ShapeAt(other).Shape is not { Wraps: false } shape || EdgePairs.AnyEdgeMeets(shape, room))
                return false;
        }

        return true;
    }
}
