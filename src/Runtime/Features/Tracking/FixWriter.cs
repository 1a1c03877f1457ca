using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Queues positions as the fixes of a tracked layer. Nothing changes in the layer until an evaluation judges them.</summary>
internal sealed class FixWriter<TKey, TFields>(TypedStore<TKey, TFields> store, TypedTracker<TKey, TFields> tracker)
    : PositionWriter<TKey, TFields>(store)
    where TKey : notnull
{
    private readonly Buffer<int> _slots = new();

    public override FeatureHandle Set(TKey key, Vertex3 position, in TFields fields, UpdateParts parts, long ticks)
    {
        Store.CheckUpdate(key, fields, parts);
        CheckPosition(key, position);
        int slot = Store.FindForFix(key);
        if (slot < 0 || !Store.IsLive(slot))
        {
            Store.Reserve(1);
            slot = tracker.Expect(key);
        }
        tracker.Enqueue(slot, parts, position, fields, ticks);
        return Store.PromisedHandle(slot);
    }

    public override void Move(TKey key, Vertex3 position, long ticks) => MoveSlot(Store.KnownSlotOf(key), position, ticks);

    public override void Move(FeatureHandle handle, Vertex3 position, long ticks) => MoveSlot(Store.KnownSlotOf(handle), position, ticks);

    public override void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles)
    {
        CheckLengths(keys.Length, batch, fields.Length, handles.Length);
        var slots = _slots.Spare(keys.Length);
        Store.Reserve(Check(keys, batch, fields, slots));
        for (int i = 0; i < keys.Length; i++)
        {
            if (slots[i] < 0 || !Store.IsLive(slots[i]))
                slots[i] = tracker.Expect(keys[i]);
            if (!handles.IsEmpty)
                handles[i] = Store.PromisedHandle(slots[i]);
        }
        tracker.EnqueueMany(slots, batch, fields);
    }

    public override void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch)
    {
        CheckLengths(keys.Length, batch);
        var slots = _slots.Spare(keys.Length);
        for (int i = 0; i < keys.Length; i++)
            slots[i] = Store.KnownSlotOf(keys[i]);
        MoveSlots(slots, batch);
    }

    public override void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        CheckLengths(handles.Length, batch);
        var slots = _slots.Spare(handles.Length);
        for (int i = 0; i < handles.Length; i++)
            slots[i] = Store.KnownSlotOf(handles[i]);
        MoveSlots(slots, batch);
    }

    private void MoveSlot(int slot, Vertex3 position, long ticks)
    {
        CheckPositionOf(slot, position);
        tracker.Enqueue(slot, UpdateParts.Shape, position, default!, ticks);
    }

    private void MoveSlots(ReadOnlySpan<int> slots, PositionBatch batch)
    {
        CheckPositions(slots, batch);
        tracker.EnqueueMany(slots, batch, []);
    }
}
