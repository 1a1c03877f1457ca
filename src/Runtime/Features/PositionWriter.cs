using System.Runtime.CompilerServices;
using TopologyDsl.Collections;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Writes bare positions into a store of points, one at a time or in batches that go in whole or not at all.</summary>
internal sealed class PositionWriter<TKey, TFields>(TypedStore<TKey, TFields> store)
    where TKey : notnull
{
    /// <summary>A batch keeps the slots that it has looked up for this many keys. Any further ones are looked up twice.</summary>
    private const int MostRemembered = 1 << 20;

    private readonly RunMover<TKey, TFields> _runs = new(store);
    private readonly Buffer<int> _slots = new();
    private readonly Space _space = store.Geometry.Space;

    public FeatureHandle Set(TKey key, double x, double y, double z, in TFields fields, long ticks)
    {
        store.CheckFields(key, fields);
        if (FaultOf(x, y, z) is { } fault)
            throw store.Refusal(key, fault);

        int slot = store.FindForFix(key);
        if (store.Clock.IsLate(slot, ticks))
            return store.HandleOf(key);
        if (slot < 0 || !store.IsLive(slot))
        {
            store.Reserve(1);
            slot = store.Admit(key);
        }

        Place(slot, x, y, z, ticks);
        store.WriteFields(slot, fields);
        return store.Handles[slot];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(int slot, double x, double y, double z, long ticks)
    {
        if (FaultOf(x, y, z) is { } fault)
            throw store.Refusal(store.KeyColumn[slot], fault);
        if (!store.Clock.IsLate(slot, ticks))
            Place(slot, x, y, z, ticks);
    }

    /// <summary>With no fields given, features that exist keep theirs. The handles are written only if there is room for them.</summary>
    public void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles)
    {
        batch.CheckLengths(keys.Length, store.Geometry.Kind.Is3D());
        if ((!fields.IsEmpty && fields.Length != keys.Length) || (!handles.IsEmpty && handles.Length != keys.Length))
        {
            throw new ArgumentException(
                $"There are {keys.Length} features, so the fields and handles must number that many or be left out."
            );
        }

        if (_runs.TryMove(keys, batch, fields) is var first and >= 0)
        {
            store.Handles.Slice(first, handles.Length).CopyTo(handles);
            return;
        }

        var slots = _slots.Spare(Math.Min(keys.Length, MostRemembered));
        int additions = Check(keys, batch, fields, slots);
        store.Reserve(additions);
        for (int i = 0; i < keys.Length; i++)
        {
            // A key that was new may have come earlier in the batch.
            int slot = i < slots.Length && slots[i] >= 0 ? slots[i] : store.Find(keys[i]);
            long ticks = batch.TicksAt(i);
            if (!store.Clock.IsLate(slot, ticks))
            {
                if (slot < 0 || !store.IsLive(slot))
                    slot = store.Admit(keys[i]);
                Place(slot, batch.X[i], batch.Y[i], batch.HeightAt(i), ticks);
                if (!fields.IsEmpty)
                    store.WriteFields(slot, fields[i]);
            }

            if (!handles.IsEmpty)
                handles[i] = store.IsLive(slot) ? store.Handles[slot] : default;
        }
    }

    public void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch)
    {
        batch.CheckLengths(keys.Length, store.Geometry.Kind.Is3D());
        if (_runs.TryMove(keys, batch, fields: []) >= 0)
            return;

        var slots = _slots.Spare(keys.Length);
        for (int i = 0; i < keys.Length; i++)
            slots[i] = store.SlotOf(keys[i]);
        MoveSlots(slots, batch);
    }

    public void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        batch.CheckLengths(handles.Length, store.Geometry.Kind.Is3D());
        if (_runs.TryMove(handles, batch))
            return;

        var slots = _slots.Spare(handles.Length);
        for (int i = 0; i < handles.Length; i++)
        {
            store.Geometry.PrefetchPoint(handles[i].Slot);
            slots[i] = store.SlotOf(handles[i]);
        }

        MoveSlots(slots, batch);
    }

    /// <summary>Refuses the batch if any of it is bad, and finds the slots of its first keys.</summary>
    /// <returns>How many of its keys are new.</returns>
    private int Check(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<int> slots)
    {
        bool isPlain = batch.IsPlain(_space);
        int additions = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            if (!typeof(TKey).IsValueType || !typeof(TFields).IsValueType)
                store.CheckFields(keys[i], fields.IsEmpty ? store.FieldsOrDefault(keys[i]) : fields[i]);
            if (!isPlain && batch.FaultAt(i, _space) is { } fault)
                throw store.Refusal(keys[i], fault);

            int slot = store.Find(keys[i]);
            if (i < slots.Length)
                slots[i] = slot;
            if (slot < 0)
                additions++;
        }

        return additions;
    }

    private void MoveSlots(ReadOnlySpan<int> slots, PositionBatch batch)
    {
        if (!batch.IsPlain(_space))
        {
            for (int i = 0; i < slots.Length; i++)
            {
                if (batch.FaultAt(i, _space) is { } fault)
                    throw store.Refusal(store.KeyColumn[slots[i]], fault);
            }
        }

        for (int i = 0; i < slots.Length; i++)
        {
            long ticks = batch.TicksAt(i);
            if (!store.Clock.IsLate(slots[i], ticks))
                Place(slots[i], batch.X[i], batch.Y[i], batch.HeightAt(i), ticks);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string? FaultOf(double x, double y, double z) =>
        CoordinateRange.Fault(x, y, _space) ?? (z == 0 ? null : CoordinateRange.HeightFault(z, _space));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Place(int slot, double x, double y, double z, long ticks)
    {
        store.Touch(slot, ticks);
        store.Geometry.SetPoint(slot, x, y, z);
        store.Changes.AddShape(slot);
    }
}
