using TopologyDsl.Collections;

namespace TopologyDsl.Layers;

[Flags]
internal enum ChangeKinds
{
    /// <summary>The geometry changed, or the feature came or went.</summary>
    Shape = 1,

    /// <summary>The fields changed, or the feature came or went.</summary>
    Fields = 2,

    Any = Shape | Fields,
}

/// <summary>
/// Which slots of a layer changed. An edit sets one bit here. Each rule and index has a set of its own, into which the bits
/// are poured before an evaluation, so one that sits an evaluation out keeps its changes.
/// </summary>
internal sealed class ChangeLog
{
    private readonly List<(SlotSet Pending, ChangeKinds Kinds)> _subscribers = [];

    public SlotSet Shapes { get; } = new();

    public SlotSet Fields { get; } = new();

    public void Subscribe(SlotSet pending, ChangeKinds kinds) => _subscribers.Add((pending, kinds));

    public void Unsubscribe(SlotSet pending) => _subscribers.RemoveAll(subscriber => subscriber.Pending == pending);

    public void Add(int slot)
    {
        Shapes.Add(slot);
        Fields.Add(slot);
    }

    public void Flush()
    {
        Pour(Shapes, ChangeKinds.Shape);
        Pour(Fields, ChangeKinds.Fields);
    }

    private void Pour(SlotSet changes, ChangeKinds kind)
    {
        if (changes.IsEmpty)
            return;
        foreach (var (pending, kinds) in _subscribers)
        {
            if ((kinds & kind) != 0)
                pending.UnionWith(changes);
        }

        changes.Clear();
    }
}
