using System.Runtime.CompilerServices;
using NetTopologySuite.Geometries;
using TopologyDsl.Collections;
using TopologyDsl.Layers;
using TopologyDsl.Shapes;

namespace TopologyDsl;

/// <summary>What flat and 3D point layers share. Their positions lie in plain columns, so moving a point allocates nothing.</summary>
public abstract class PositionLayer<TKey, TFields> : Layer<TKey, TFields>
    where TKey : notnull
{
    private readonly Buffer<FeatureHandle> _handlesOfBatch = new();

    private protected PositionLayer(TopologyEngine engine, string name, ShapeKind shape, LayerOptions? options)
        : base(engine, name, shape, options) { }

    /// <summary>Adds or replaces a feature from a NetTopologySuite <see cref="Point"/>, which may be empty.</summary>
    /// <exception cref="InvalidFeatureException">It is not a point, or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry point, in TFields fields, DateTimeOffset? time = null) =>
        Put(new(key, point, fields) { Time = time });

    /// <summary>Adds or replaces a feature from a NetTopologySuite <see cref="Point"/>. One that exists keeps its fields.</summary>
    /// <exception cref="InvalidFeatureException">It is not a point, or has a bad coordinate.</exception>
    public FeatureHandle Set(TKey key, Geometry point) => Put(new(key, point, FieldsOrDefault(key)));

    private protected FeatureHandle SetOne(TKey key, double x, double y, double z, in TFields fields, DateTimeOffset? time)
    {
        using var _ = Engine.Gate.Enter();
        CheckFields(key, fields);
        if (FaultOf(x, y, z) is { } fault)
            throw Refusal(key, fault);

        if (IsLate(key, time))
            return HandleOf(key);
        Reserve(1);
        int slot = Occupy(key);
        Place(slot, x, y, z, time);
        WriteFields(slot, fields);
        return Store.Handles[slot];
    }

    /// <summary>With no fields given, features that exist keep theirs. The handles are written only if there is room for them.</summary>
    private protected void SetMany(ReadOnlySpan<TKey> keys, PositionBatch batch, ReadOnlySpan<TFields> fields, Span<FeatureHandle> handles)
    {
        using var _ = Engine.Gate.Enter();
        batch.CheckLengths(keys.Length, Shape.Is3D());
        if ((!fields.IsEmpty && fields.Length != keys.Length) || (!handles.IsEmpty && handles.Length != keys.Length))
        {
            throw new ArgumentException(
                $"There are {keys.Length} features, so the fields and handles must number that many or be left out."
            );
        }

        int additions = 0;
        for (int i = 0; i < keys.Length; i++)
        {
            CheckFields(keys[i], fields.IsEmpty ? FieldsOrDefault(keys[i]) : fields[i]);
            if (batch.FaultAt(i, Engine.Space) is { } fault)
                throw Refusal(keys[i], fault);
            additions += Find(keys[i]) < 0 ? 1 : 0;
        }

        Reserve(additions);
        for (int i = 0; i < keys.Length; i++)
        {
            int slot = IsLate(keys[i], batch.TimeAt(i)) ? -1 : Occupy(keys[i]);
            if (slot >= 0)
                Place(slot, batch.X[i], batch.Y[i], batch.HeightAt(i), batch.TimeAt(i));
            if (slot >= 0 && !fields.IsEmpty)
                WriteFields(slot, fields[i]);
            if (!handles.IsEmpty)
                handles[i] = slot >= 0 ? Store.Handles[slot] : HandleOf(keys[i]);
        }
    }

    private protected void MoveOne(TKey key, double x, double y, double z, in DateTimeOffset? time)
    {
        using var _ = Engine.Gate.Enter();
        MoveSlot(SlotOf(key), x, y, z, time);
    }

    private protected void MoveOne(FeatureHandle handle, double x, double y, double z, in DateTimeOffset? time)
    {
        using var _ = Engine.Gate.Enter();
        MoveSlot(SlotOf(handle), x, y, z, time);
    }

    private protected void MoveMany(ReadOnlySpan<TKey> keys, PositionBatch batch)
    {
        using var _ = Engine.Gate.Enter();
        var handles = _handlesOfBatch.Spare(keys.Length);
        for (int i = 0; i < keys.Length; i++)
            handles[i] = Store.Handles[SlotOf(keys[i])];
        MoveHandles(handles, batch);
    }

    private protected void MoveMany(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        using var _ = Engine.Gate.Enter();
        MoveHandles(handles, batch);
    }

    private void MoveHandles(ReadOnlySpan<FeatureHandle> handles, PositionBatch batch)
    {
        batch.CheckLengths(handles.Length, Shape.Is3D());
        if (RunMover.TryMove(Store, handles, batch, Engine.MaxThreads))
            return;

        bool isPlain = batch.IsPlain(Engine.Space);
        for (int i = 0; i < handles.Length; i++)
        {
            int slot = SlotOf(handles[i]);
            if (!isPlain && batch.FaultAt(i, Engine.Space) is { } fault)
                throw Refusal(KeyColumn[slot], fault);
        }

        for (int i = 0; i < handles.Length; i++)
        {
            if (batch.Times.IsEmpty || !Store.Clock.IsLate(handles[i].Slot, batch.Times[i]))
                Place(handles[i].Slot, batch.X[i], batch.Y[i], batch.HeightAt(i), batch.TimeAt(i));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveSlot(int slot, double x, double y, double z, in DateTimeOffset? time)
    {
        if (FaultOf(x, y, z) is { } fault)
            throw Refusal(KeyColumn[slot], fault);
        if (time is null || !Store.Clock.IsLate(slot, time))
            Place(slot, x, y, z, time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private string? FaultOf(double x, double y, double z) =>
        CoordinateRange.Fault(x, y, Engine.Space) ?? (z == 0 ? null : CoordinateRange.HeightFault(z, Engine.Space));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Place(int slot, double x, double y, double z, in DateTimeOffset? time)
    {
        Store.Touch(slot, time);
        Store.Geometry.SetPoint(slot, x, y, z);
        Store.Changes.Shapes.Add(slot);
    }
}
