using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Snapshots;

[Flags]
internal enum SlotState : byte
{
    Free = 0,
    Live = 1,

    /// <summary>Removed, but some rule has yet to see it go.</summary>
    Removed = 2,
    Expired = 4,
    Unstamped = 8,
}

/// <summary>One slot. A point has a position, and anything else has a geometry.</summary>
internal readonly record struct SavedFeature(
    SlotState State,
    object Key,
    long UpdatedAt,
    long HeardAt,
    Vertex3 Position,
    Geometry? Geometry,
    object?[] Values
)
{
    public double Floor => Position.X;

    public double Ceiling => Position.Y;
}

/// <summary>
/// A layer as a snapshot holds it. Slots are kept as they are, because rules refer to them and the order of events follows them.
/// </summary>
internal sealed record SavedLayer(
    string Name,
    LayerRole Role,
    ShapeKind Shape,
    long LateCount,
    List<Field> Fields,
    List<SavedFeature> Slots,
    List<int> Free,
    List<(int Slot, long Evaluation)> Removed
)
{
    public int Count => Slots.Count(slot => slot.State.HasFlag(SlotState.Live));

    public static void Write<TKey, TFields>(SnapshotWriter writer, TypedStore<TKey, TFields> store)
        where TKey : notnull
    {
        var kind = store.Geometry.Kind;

        var removed = store.Removed.ToList();
        HashSet<int> removedSlots = [.. removed.Select(each => each.Slot)];
        writer.WriteText(store.Name);
        Array.ForEach([(int)store.Role, (int)kind, store.Clock.LateCount], writer.WriteNumber);
        writer.WriteList(store.FieldMap?.Fields ?? [], field =>
        {
            writer.WriteText(field.Name);
            Array.ForEach([(int)field.Type, field.IsOptional ? 1L : 0], writer.WriteNumber);
        });
        writer.WriteList([.. Enumerable.Range(0, store.SlotCount)], WriteSlot);
        writer.WriteList([.. store.Free], slot => writer.WriteNumber(slot));
        writer.WriteList(removed, each => Array.ForEach([each.Slot, each.Evaluation], writer.WriteNumber));

        void WriteSlot(int slot)
        {
            var state =
                store.IsLive(slot) ? SlotState.Live
                : removedSlots.Contains(slot) ? SlotState.Removed
                : SlotState.Free;
            writer.Write(
                (byte)(
                    state
                    | (store.Clock.Expired.Contains(slot) ? SlotState.Expired : 0)
                    | (store.Clock.IsUnstamped(slot) ? SlotState.Unstamped : 0)
                )
            );
            if (state == SlotState.Free)
                return;
            writer.WriteValue(store.KeyColumn[slot]);
            writer.WriteNumber(store.Clock.UpdatedAt(slot) + 1);
            writer.WriteNumber(store.Clock.HeardAt(slot) + 1);
            if (state == SlotState.Removed)
                return;

            var figure = store.Geometry.FigureAt(slot);
            if (figure.Shape is not null)
                writer.WriteBytes(store.Geometry.WkbAt(slot));
            foreach (
                double number in (ReadOnlySpan<double>)(
                    figure.Shape is null ? [figure.X, figure.Y, figure.Z]
                    : kind == ShapeKind.Volume ? [figure.Floor, figure.Ceiling]
                    : []
                )
            )
            {
                writer.Write(number);
            }

            Array.ForEach(store.ValuesOf(store.Fields[slot]), writer.WriteValue);
        }
    }

    public static SavedLayer Read(SnapshotReader reader)
    {
        var (name, role, shape, late) = (
            reader.ReadText(),
            (LayerRole)reader.ReadIndex(3, "a role"),
            (ShapeKind)reader.ReadIndex(8, "a shape"),
            reader.ReadNumber()
        );
        var fields = reader.ReadList(() =>
            new Field(reader.ReadText(), (FieldType)reader.ReadIndex(7, "a field type"), reader.ReadIndex(2, "a flag") == 1)
        );
        var slots = reader.ReadList(() => ReadSlot(reader, shape, fields.Count));
        var layer = new SavedLayer(
            name,
            role,
            shape,
            late,
            fields,
            slots,
            reader.ReadList(() => reader.ReadIndex(slots.Count, "a slot")),
            reader.ReadList(() => (reader.ReadIndex(slots.Count, "a slot"), reader.ReadNumber()))
        );
        SnapshotReader.Demand(
            layer.Free.Order().SequenceEqual(SlotsThatAre(state => (state & (SlotState.Live | SlotState.Removed)) == 0)),
            "the free slots are wrong."
        );
        SnapshotReader.Demand(
            layer.Removed.Select(each => each.Slot).Order().SequenceEqual(SlotsThatAre(state => state.HasFlag(SlotState.Removed))),
            "the removed slots are wrong."
        );
        return layer;

        IEnumerable<int> SlotsThatAre(Func<SlotState, bool> test) =>
            Enumerable.Range(0, slots.Count).Where(slot => test(slots[slot].State));
    }

    private static SavedFeature ReadSlot(SnapshotReader reader, ShapeKind shape, int fieldCount)
    {
        var state = (SlotState)reader.ReadByte();
        SnapshotReader.Demand(!state.HasFlag(SlotState.Live | SlotState.Removed), "a slot is both live and removed.");
        if ((state & (SlotState.Live | SlotState.Removed)) == 0)
            return new(SlotState.Free, "", FeatureClock.Never, FeatureClock.Never, default, null, []);
        var feature = new SavedFeature(
            state,
            reader.ReadValue() ?? throw new InvalidDataException("an id is missing."),
            reader.ReadTime(),
            reader.ReadTime(),
            default,
            null,
            []
        );
        return !state.HasFlag(SlotState.Live)
            ? feature
            : feature with
            {
                Geometry = shape.IsPoint() ? null : ReadGeometry(reader.ReadBytes()),
                Position =
                    shape.IsPoint() || shape == ShapeKind.Volume
                        ? new(reader.ReadDouble(), reader.ReadDouble(), shape.IsPoint() ? reader.ReadDouble() : 0)
                        : default,
                Values = fieldCount == 0 ? [] : [.. Enumerable.Range(0, fieldCount).Select(_ => reader.ReadValue())],
            };
    }

    private static Geometry ReadGeometry(byte[] bytes)
    {
        try
        {
            return Wkb.Read(bytes);
        }
        catch (Exception fault)
            when (fault is ParseException or ArgumentException or IOException or InvalidCastException or OverflowException)
        {
            throw new InvalidDataException($"a geometry is not good WKB ({fault.Message})", fault);
        }
    }
}
