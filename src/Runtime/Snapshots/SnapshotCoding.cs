using System.Runtime.InteropServices;

namespace TopologyDsl.Snapshots;

/// <summary>Writes the pieces that snapshots are made of. Text is UTF-16, so that any .NET string comes back exactly.</summary>
internal sealed class SnapshotWriter(Stream stream) : BinaryWriter(stream)
{
    public void WriteNumber(long value) => Write7BitEncodedInt64(value);

    public void WriteTime(long ticks) => WriteNumber(ticks + 1);

    public void WriteBytes(ReadOnlySpan<byte> bytes)
    {
        WriteNumber(bytes.Length);
        Write(bytes);
    }

    public void WriteText(string text) => WriteBytes(MemoryMarshal.AsBytes(text.AsSpan()));

    public void WriteList<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        WriteNumber(items.Count);
        foreach (var item in items)
            write(item);
    }

    public void WriteValue(object? value)
    {
        Write(
            (byte)(
                value switch
                {
                    null => 0,
                    false => 1,
                    true => 2,
                    long or int => 3,
                    double => 4,
                    string => 5,
                    Guid => 6,
                    DateTimeOffset => 7,
                    string[] => 8,
                    long[] => 9,
                    _ => throw Unfit(value),
                }
            )
        );
        if (value is long or int)
            Write(Convert.ToInt64(value, null));
        else if (value is double number)
            Write(number);
        else if (value is string text)
            WriteText(text);
        else if (value is Guid guid)
            Write(guid.ToByteArray(bigEndian: true));
        else if (value is DateTimeOffset time)
            Array.ForEach([time.UtcTicks + 1, time.TotalOffsetMinutes], WriteNumber);
        else if (value is string[] texts)
            WriteList(texts, item => WriteValue(item));
        else if (value is long[] integers)
            WriteList(integers, WriteNumber);
    }

    private static InvalidOperationException Unfit(object value) =>
        new(
            $"A field map gave a {value.GetType().Name}. It may give only double, long, bool, string, DateTimeOffset, string[], "
                + "long[] or null."
        );
}

/// <summary>
/// Reads them back. No count is believed if it is larger than the bytes that are left, so a false one cannot force a huge allocation.
/// </summary>
internal sealed class SnapshotReader(Stream stream, long end, int version = 1) : BinaryReader(stream)
{
    public int Version => version;

    public static void Demand(bool condition, string fault)
    {
        if (!condition)
            throw new InvalidDataException(fault);
    }

    public long ReadNumber() => Read7BitEncodedInt64();

    /// <summary>A number from zero up to, but not including, the limit.</summary>
    public int ReadIndex(long limit, string what) =>
        ReadNumber() is var value && value >= 0 && value < Math.Min(limit, int.MaxValue)
            ? (int)value
            : throw new InvalidDataException($"{what} is out of range.");

    public long ReadTime() =>
        ReadNumber() - 1 is var ticks && ticks >= -1 && ticks <= DateTime.MaxValue.Ticks
            ? ticks
            : throw new InvalidDataException("a time is out of range.");

    public byte[] ReadBytes() => ReadBytes(ReadIndex(end - BaseStream.Position, "a length"));

    public string ReadText() => new(MemoryMarshal.Cast<byte, char>(ReadBytes()));

    /// <summary>The list grows as items really arrive.</summary>
    public List<T> ReadList<T>(Func<T> read)
    {
        var items = new List<T>();
        for (int count = ReadIndex(end - BaseStream.Position, "a count"); count > 0; count--)
            items.Add(read());
        return items;
    }

    public object? ReadValue() =>
        ReadByte() switch
        {
            0 => null,
            1 => false,
            2 => true,
            3 => (object)ReadInt64(),
            4 => ReadDouble(),
            5 => ReadText(),
            6 when ReadBytes(16) is { Length: 16 } bytes => new Guid(bytes, bigEndian: true),
            7 => ReadTimeWithOffset(),
            8 => ReadList(() => ReadByte() == 0 ? null : ReadText()).ToArray(),
            9 => ReadList(ReadNumber).ToArray(),
            _ => throw new InvalidDataException("a value is of no known type."),
        };

    private DateTimeOffset ReadTimeWithOffset()
    {
        long ticks = ReadTime();
        long minutes = ReadNumber();
        Demand(
            ticks >= 0
                && minutes is >= -840 and <= 840
                && (ulong)(ticks + minutes * TimeSpan.TicksPerMinute) <= (ulong)DateTime.MaxValue.Ticks,
            "a time is out of range."
        );
        return new DateTimeOffset(ticks, TimeSpan.Zero).ToOffset(TimeSpan.FromMinutes(minutes));
    }
}
