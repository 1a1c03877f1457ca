using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Writes positions straight into the columns of a layer that is not tracked.</summary>
internal sealed class ColumnWriter<TKey, TFields>(TypedStore<TKey, TFields> store) : PositionWriter<TKey, TFields>(store)
    where TKey : notnull
{
    /// <summary>A batch keeps the slots that it has looked up for this many keys. Any further ones are looked up twice.</summary>
    private const int MostRemembered = 1 << 20;

    private readonly RunMover<TKey, TFields> _runs = new(store);
    private readonly Buffer<int> _slots = new();

    public override FeatureHandle Set(TKey key, Vertex3 position, in TFields fields, UpdateParts parts, long ticks)
    {
        Store.CheckUpdate(key, fields, parts);
        CheckPosition(key, position);
        int slot = Store.FindForFix(key);
        if (Store.Clock.IsLate(slot, ticks))
            return Store.HandleOf(key);

        if (slot < 0 || !Store.IsLive(slot))
        {
            Store.Reserve(1);
            slot = Store.Admit(key);
        }
        Place(slot, position, parts, ticks);
        if (parts == UpdateParts.Whole)
            Store.WriteFields(slot, fields);
        return Store.Handles[slot];
    }

    public override void Move(TKey key, Vertex3 position, long ticks) => MoveSlot(Store.SlotForFix(key), position, ticks);

    public override void Move(FeatureHandle handle, Vertex3 position, long ticks) => MoveSlot(Store.SlotForFix(handle), position, ticks);

    public override void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles)
    {
        CheckLengths(keys.Length, batch, fields.Length, handles.Length);
        if (_runs.TryMove(keys, batch, fields) is var first and >= 0)
        {
            Store.Handles.Slice(first, handles.Length).CopyTo(handles);
            return;
        }

        var slots = _slots.Spare(Math.Min(keys.Length, MostRemembered));
        Store.Reserve(Check(keys, batch, fields, slots));
        for (int i = 0; i < keys.Length; i++)
        {
            // A key that was new may have come earlier in the batch.
            int slot = i < slots.Length && slots[i] >= 0 ? slots[i] : Store.Find(keys[i]);
            long ticks = batch.TicksAt(i);
            if (!Store.Clock.IsLate(slot, ticks))
            {
                if (slot < 0 || !Store.IsLive(slot))
                    slot = Store.Admit(keys[i]);
                Place(slot, batch.PositionAt(i), fields.IsEmpty ? UpdateParts.Shape : UpdateParts.Whole, ticks);
                if (!fields.IsEmpty)
                    Store.WriteFields(slot, fields[i]);
            }
            if (!handles.IsEmpty)
                handles[i] = Store.IsLive(slot) ? Store.Handles[slot] : default;
        }
    }

    public override void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch)
    {
        CheckLengths(keys.Length, batch);
        if (_runs.TryMove(keys, batch, fields: []) >= 0)
            return;

        var slots = _slots.Spare(keys.Length);
        for (int i = 0; i < keys.Length; i++)
            slots[i] = Store.SlotOf(keys[i]);
        MoveSlots(slots, batch);
    }

    public override void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        CheckLengths(handles.Length, batch);
        if (_runs.TryMove(handles, batch))
            return;

        var slots = _slots.Spare(handles.Length);
        for (int i = 0; i < handles.Length; i++)
        {
            Store.Geometry.PrefetchPoint(handles[i].Slot);
            slots[i] = Store.SlotOf(handles[i]);
        }
        MoveSlots(slots, batch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveSlot(int slot, Vertex3 position, long ticks)
    {
        CheckPositionOf(slot, position);
        if (!Store.Clock.IsLate(slot, ticks))
            Place(slot, position, UpdateParts.Shape, ticks);
    }

    private void MoveSlots(ReadOnlySpan<int> slots, PositionBatch batch)
    {
        CheckPositions(slots, batch);
        for (int i = 0; i < slots.Length; i++)
        {
            long ticks = batch.TicksAt(i);
            if (!Store.Clock.IsLate(slots[i], ticks))
                Place(slots[i], batch.PositionAt(i), UpdateParts.Shape, ticks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Place(int slot, Vertex3 position, UpdateParts parts, long ticks)
    {
        if (!Store.TryTouch(slot, ticks, parts))
            return;

        Store.Geometry.SetPoint(slot, position.X, position.Y, position.Z);
        Store.Changes.AddShape(slot);
    }
}
