using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Features;

/// <summary>Takes bare positions for a store of points, one at a time or in batches that go in whole or not at all.</summary>
internal abstract class PositionWriter<TKey, TFields>(TypedStore<TKey, TFields> store)
    where TKey : notnull
{
    protected TypedStore<TKey, TFields> Store { get; } = store;

    protected Space Space { get; } = store.Geometry.Space;

    /// <summary>The fields count only if the parts include them.</summary>
    public abstract FeatureHandle Set(TKey key, Vertex3 position, in TFields fields, UpdateParts parts, long ticks);

    public abstract void Move(TKey key, Vertex3 position, long ticks);

    public abstract void Move(FeatureHandle handle, Vertex3 position, long ticks);

    /// <summary>With no fields given, features that exist keep theirs. The handles are written only if there is room for them.</summary>
    public abstract void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles);

    public abstract void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch);

    public abstract void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void CheckPosition(TKey key, Vertex3 position)
    {
        if (FaultOf(position) is { } fault)
            throw Store.Refusal(key, fault);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void CheckPositionOf(int slot, Vertex3 position)
    {
        if (FaultOf(position) is { } fault)
            throw Store.Refusal(Store.KeyColumn[slot], fault);
    }

    protected void CheckLengths(int count, PositionBatch batch, int fields = 0, int handles = 0)
    {
        batch.CheckLengths(count, Store.Geometry.Kind.Is3D());
        if ((fields != 0 && fields != count) || (handles != 0 && handles != count))
            throw new ArgumentException($"There are {count} features, so the fields and handles must number that many or be left out.");
    }

    protected void CheckPositions(ReadOnlySpan<int> slots, PositionBatch batch)
    {
        if (batch.IsPlain(Space))
            return;

        for (int i = 0; i < slots.Length; i++)
            CheckPositionOf(slots[i], batch.PositionAt(i));
    }

    /// <summary>Refuses the batch if any of it is bad, and finds the slots of as many of its first keys as there is room for.</summary>
    /// <returns>How many of its keys are new.</returns>
    protected int Check(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<int> slots)
    {
        bool isPlain = batch.IsPlain(Space);
        int additions = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            if (!typeof(TKey).IsValueType || !typeof(TFields).IsValueType || Store.Demands.Length > 0)
                Store.CheckUpdate(keys[i], fields.IsEmpty ? default! : fields[i], fields.IsEmpty ? UpdateParts.Shape : UpdateParts.Whole);
            if (!isPlain)
                CheckPosition(keys[i], batch.PositionAt(i));

            int slot = Store.Find(keys[i]);
            if (i < slots.Length)
                slots[i] = slot;
            if (slot < 0)
                additions++;
        }
        return additions;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string? FaultOf(Vertex3 position) =>
        CoordinateRange.Fault(position.X, position.Y, Space) ?? (position.Z == 0 ? null : CoordinateRange.HeightFault(position.Z, Space));
}
