using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>A feature that comes or goes makes a change of every kind.</summary>
[Flags]
internal enum ChangeKinds
{
    Shape = 1,
    Fields = 2,

    /// <summary>Only that the feature came or went.</summary>
    Presence = 4,
    Any = Shape | Fields,
}

/// <summary>
/// Which slots of a layer changed. An edit sets one bit here. Each rule and index has a set of its own, into which the bits
/// are poured before an evaluation, so one that sits an evaluation out keeps its changes.
/// </summary>
internal sealed class ChangeLog(FeatureStore store)
{
    private readonly Channel _shapes = new();
    private readonly Channel _fields = new();
    private readonly Channel _presence = new();
    private bool _isAnnounced;

    /// <summary>Whether any feature has come or gone since the last flush.</summary>
    public bool HasPresence => !_presence.Slots.IsEmpty;

    public void Subscribe(SlotSet pending, ChangeKinds kinds)
    {
        if ((kinds & ChangeKinds.Shape) != 0)
            _shapes.Subscribe(pending);
        if ((kinds & ChangeKinds.Fields) != 0)
            _fields.Subscribe(pending);
        if ((kinds & ChangeKinds.Presence) != 0)
            _presence.Subscribe(pending);
    }

    public void Unsubscribe(SlotSet pending)
    {
        _shapes.Unsubscribe(pending);
        _fields.Unsubscribe(pending);
        _presence.Unsubscribe(pending);
    }

    public void Reserve(int slots)
    {
        _shapes.Slots.Reserve(slots);
        _fields.Slots.Reserve(slots);
        _presence.Slots.Reserve(slots);
    }

    /// <summary>Has the next evaluation look at the layer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Announce()
    {
        if (_isAnnounced)
            return;
        _isAnnounced = true;
        store.Ledger.Touched.Add(store.Number);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddShape(int slot)
    {
        Announce();
        _shapes.Slots.Add(slot);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddFields(int slot)
    {
        Announce();
        _fields.Slots.Add(slot);
    }

    public void AddShapes(int first, int count)
    {
        Announce();
        _shapes.Slots.AddRange(first, count);
    }

    public void AddFields(int first, int count)
    {
        Announce();
        _fields.Slots.AddRange(first, count);
    }

    public void AddWord(int word, ulong shapes, ulong fields)
    {
        Announce();
        _shapes.Slots.AddWord(word, shapes);
        if (fields != 0)
            _fields.Slots.AddWord(word, fields);
    }

    public void AddPresence(int slot)
    {
        AddShape(slot);
        AddFields(slot);
        _presence.Slots.Add(slot);
    }

    /// <returns>Whether there were any changes.</returns>
    public bool Flush()
    {
        bool hasChanges = !_shapes.Slots.IsEmpty || !_fields.Slots.IsEmpty;
        _isAnnounced = false;
        _shapes.Pour();
        _fields.Pour();
        _presence.Pour();
        return hasChanges;
    }

    private sealed class Channel
    {
        private SlotSet[] _subscribers = [];

        public SlotSet Slots { get; } = new();

        public void Subscribe(SlotSet pending) => _subscribers = [.. _subscribers, pending];

        public void Unsubscribe(SlotSet pending) => _subscribers = Array.FindAll(_subscribers, other => other != pending);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Pour() => Slots.PourInto(_subscribers);
    }
}
