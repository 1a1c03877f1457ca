using TopologyDsl.CompilerServices;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Snapshots;

/// <summary>A fix that had not been judged. It has no arrival if no evaluation had seen it yet.</summary>
internal sealed record SavedFix(QueuedFix Fix, bool HasArrived, object?[] Values, bool[]? LeftOut);

/// <summary>What version 2 adds for a tracked layer: its features' clocks, and its fixes at hand.</summary>
internal sealed record SavedTracking(
    string Layer,
    List<Track> Tracks,
    List<SavedFix> Fixes,
    List<(int Slot, Sighting? Earlier, Sighting Later)> Jumps,
    List<(object Key, long Time)> Tombstones
)
{
    public static void Write<TKey, TFields>(SnapshotWriter writer, TypedStore<TKey, TFields> store)
        where TKey : notnull
    {
        var tracker = store.Fixes!;
        writer.WriteText(store.Name);
        writer.WriteList(
            [.. Enumerable.Range(0, store.SlotCount).Select(slot => tracker.Clocks[slot])],
            track => Array.ForEach([track.FixAt, track.Arrival, track.PlacedAt], writer.WriteTime)
        );

        var queued = Enumerable.Range(0, store.SlotCount).SelectMany(tracker.Queues.Of).OrderBy(number => tracker.Queues[number].Arrival);
        writer.WriteList(
            [.. queued.Select(number => (number, true)), .. tracker.Queues.Arrived.Items.ToArray().Select(number => (number, false))],
            WriteFix
        );
        writer.WriteList(
            [.. tracker.Jumps?.Runs.OrderBy(run => run.Key).ToList() ?? []],
            run =>
            {
                writer.WriteNumber(run.Key);
                writer.WriteList<Sighting>(
                    run.Value.Earlier is { } earlier ? [earlier, run.Value.Later] : [run.Value.Later],
                    WriteSighting
                );
            }
        );
        writer.WriteList(
            [.. tracker.Tombstones.All],
            tombstone =>
            {
                writer.WriteValue(tombstone.Key);
                writer.WriteTime(tombstone.Time);
            }
        );

        void WriteFix((int Number, bool HasArrived) each)
        {
            var fix = tracker.Queues[each.Number];
            Array.ForEach([fix.Slot, (int)fix.Parts, each.HasArrived ? 1L : 0], writer.WriteNumber);
            Array.ForEach([fix.Time, each.HasArrived ? fix.Arrival : FeatureClock.Never], writer.WriteTime);
            Array.ForEach([fix.Position.X, fix.Position.Y, fix.Position.Z], writer.Write);
            if (!fix.Parts.HasFlag(UpdateParts.Fields))
                return;
            Array.ForEach(store.ValuesOf(tracker.FieldsOf(each.Number)), writer.WriteValue);
            writer.WriteList(tracker.LeftOutOf(each.Number) ?? [], isLeftOut => writer.WriteNumber(isLeftOut ? 1 : 0));
        }

        void WriteSighting(Sighting sighting)
        {
            Array.ForEach([sighting.Place.X, sighting.Place.Y], writer.Write);
            writer.WriteTime(sighting.Time);
        }
    }

    public static SavedTracking Read(SnapshotReader reader, Dictionary<string, SavedLayer> layers, Space space)
    {
        var layer = layers.GetValueOrDefault(reader.ReadText()) ?? throw new InvalidDataException("a tracked layer is not there.");
        var tracks = reader.ReadList(() => Track.New(reader.ReadTime()) with { Arrival = reader.ReadTime(), PlacedAt = reader.ReadTime() });
        SnapshotReader.Demand(tracks.Count == layer.Slots.Count, "a tracked layer has the wrong number of clocks.");
        return new(
            layer.Name,
            tracks,
            reader.ReadList(ReadFix),
            reader.ReadList(ReadJumps),
            reader.ReadList(() => (reader.ReadValue() ?? throw new InvalidDataException("an id is missing."), reader.ReadTime()))
        );

        int ReadSlot() =>
            reader.ReadIndex(layer.Slots.Count, "a slot") is var slot && layer.Slots[slot].State != SlotState.Free
                ? slot
                : throw new InvalidDataException("a fix names a free slot.");

        SavedFix ReadFix()
        {
            var fix = new QueuedFix { Slot = ReadSlot(), Parts = (UpdateParts)reader.ReadIndex(5, "a kind of fix") };
            bool hasArrived = reader.ReadIndex(2, "a flag") == 1;
            fix.Time = reader.ReadTime();
            fix.Arrival = reader.ReadTime();
            var (x, y, z) = fix.Position = new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
            SnapshotReader.Demand(
                double.IsNaN(x)
                    || (CoordinateRange.Fault(x, y, space) ?? CoordinateRange.HeightFault(layer.Shape == ShapeKind.Point3D ? z : 0, space))
                        is null,
                "a fix is out of range."
            );
            if (!fix.Parts.HasFlag(UpdateParts.Fields))
                return new(fix, hasArrived, [], null);

            object?[] values = [.. layer.Fields.Select(_ => reader.ReadValue())];
            var leftOut = reader.ReadList(() => reader.ReadIndex(2, "a flag") == 1);
            SnapshotReader.Demand(leftOut.Count == 0 || leftOut.Count == values.Length, "a fix leaves out fields that are not there.");
            return new(fix, hasArrived, values, leftOut.Count == 0 ? null : [.. leftOut]);
        }

        (int, Sighting?, Sighting) ReadJumps()
        {
            int slot = ReadSlot();
            var run = reader.ReadList(() => new Sighting(new(reader.ReadDouble(), reader.ReadDouble()), reader.ReadTime()));
            SnapshotReader.Demand(run.Count is 1 or 2, "a run of jumps has the wrong length.");
            return (slot, run.Count == 2 ? run[0] : null, run[^1]);
        }
    }
}
