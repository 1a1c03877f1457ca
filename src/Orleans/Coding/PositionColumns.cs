using System.Runtime.InteropServices;
using TopologyDsl.Collections;

namespace TopologyDsl.Orleans;

/// <summary>What the bytes of a batch are made of. The numbers are stored.</summary>
internal enum Item : byte
{
    /// <summary>In the common bytes, its time follows, and whether its events have none. In a shard's own, nothing does.</summary>
    Evaluation,

    Setting,

    /// <summary>Its layer and its place follow, and then one edit.</summary>
    Row,

    /// <summary>Likewise, for an edit that is passed over if there is no such feature.</summary>
    RowOfKnown,

    /// <summary>Its layer follows, and then <see cref="PositionColumns"/> with fields.</summary>
    Positions,

    /// <summary>Likewise with none. A point keeps its fields, or starts with blank ones.</summary>
    Moves,
}

/// <summary>One point of a run of positions, as a sender holds it.</summary>
/// <param name="X">Its x or longitude.</param>
/// <param name="Y">Its y or latitude.</param>
/// <param name="Z">Its height.</param>
/// <param name="Ticks">Its time, or -1.</param>
internal readonly record struct HeldPosition(double X, double Y, double Z, long Ticks);

/// <summary>
/// A run of positions in columns: the count, each axis, the times, and then each point's id and fields. Either all have a time or none has.
/// </summary>
internal sealed class PositionColumns
{
    private const byte NoTimes = 0;
    private const byte OneTime = 1;
    private const byte OwnTimes = 2;

    private double[] _axes = [];
    private DateTimeOffset[] _times = [];
    private bool _hasTimes;
    private bool _is3D;

    public int Count { get; private set; }

    public ReadOnlySpan<double> X => _axes.AsSpan(0, Count);

    public ReadOnlySpan<double> Y => _axes.AsSpan(Count, Count);

    public ReadOnlySpan<double> Z => _is3D ? _axes.AsSpan(2 * Count, Count) : [];

    public ReadOnlySpan<DateTimeOffset> Times => _hasTimes ? _times.AsSpan(0, Count) : [];

    /// <summary>Writes all that goes before the first id.</summary>
    public static void Write(SnapshotWriter writer, ReadOnlySpan<HeldPosition> run, bool is3D)
    {
        int count = run.Length;
        int axes = is3D ? 3 : 2;
        long firstTicks = run[0].Ticks;
        bool hasOneTime = true;
        foreach (ref readonly var position in run)
            hasOneTime &= position.Ticks == firstTicks;

        int timeCount = hasOneTime ? (firstTicks < 0 ? 0 : 1) : count;
        writer.WriteNumber(count);
        writer.Write(hasOneTime ? (firstTicks < 0 ? NoTimes : OneTime) : OwnTimes);
        var room = RoomIn((MemoryStream)writer.BaseStream, 8 * (axes * count + timeCount));
        var numbers = MemoryMarshal.Cast<byte, double>(room[..(8 * axes * count)]);
        var times = MemoryMarshal.Cast<byte, long>(room[(8 * axes * count)..]);
        for (int i = 0; i < count; i++)
        {
            numbers[i] = run[i].X;
            numbers[count + i] = run[i].Y;
            if (is3D)
                numbers[2 * count + i] = run[i].Z;
            if (i < timeCount)
                times[i] = run[i].Ticks;
        }
    }

    /// <summary>Whole numbers, which most fleets have, take only the bytes that they need.</summary>
    public static void WriteKey<TKey>(SnapshotWriter writer, TKey key)
    {
        if (key is long number)
            writer.WriteNumber(number);
        else if (key is int small)
            writer.WriteNumber(small);
        else
            writer.WriteValue(key);
    }

    public static TKey ReadKey<TKey>(SnapshotReader reader)
    {
        if (typeof(TKey) == typeof(long))
            return (TKey)(object)reader.ReadNumber();
        return typeof(TKey) == typeof(int) ? (TKey)(object)(int)reader.ReadNumber() : (TKey)reader.ReadValue()!;
    }

    /// <summary>It leaves the reader at the first id.</summary>
    public void ReadHead(SnapshotReader reader, bool is3D)
    {
        Count = (int)reader.ReadNumber();
        byte times = reader.ReadByte();
        int numbers = (is3D ? 3 : 2) * Count;
        _is3D = is3D;
        _hasTimes = times != NoTimes;
        Arrays.Reserve(ref _axes, numbers);
        Arrays.Reserve(ref _times, Count);
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(_axes.AsSpan(0, numbers)));
        if (times == OneTime)
            _times.AsSpan(0, Count).Fill(new(reader.ReadInt64(), TimeSpan.Zero));
        for (int i = 0; times == OwnTimes && i < Count; i++)
            _times[i] = new(reader.ReadInt64(), TimeSpan.Zero);
    }

    /// <summary>The slow way, for a run that must be fitted or tried first.</summary>
    public List<Edit> ReadEdits(SnapshotReader reader, LayerSchema layer, bool hasFields)
    {
        List<Edit> edits = [];
        ReadHead(reader, layer.Shape.Is3D());
        for (int i = 0; i < Count; i++)
        {
            var edit = new Edit(layer)
            {
                Key = layer.Key is KeyKind.Long or KeyKind.Int ? reader.ReadNumber() : reader.ReadValue()!,
                Position = (X[i], Y[i], _is3D ? Z[i] : 0),
                Time = _hasTimes ? _times[i] : null,
            };
            for (int field = 0; field < edit.Fields.Length; field++)
                edit.Fields[field] = hasFields ? reader.ReadValue() : FeatureUpdate.KeptOrEmpty;
            edits.Add(edit);
        }
        return edits;
    }

    private static Span<byte> RoomIn(MemoryStream stream, int length)
    {
        int start = (int)stream.Position;
        stream.SetLength(start + length);
        stream.Position = start + length;
        return stream.GetBuffer().AsSpan(start, length);
    }
}
