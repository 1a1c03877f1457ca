using System.Runtime.InteropServices;
using TopologyDsl.Snapshots;

namespace TopologyDsl.Hosting;

/// <summary>
/// Journals, records and messages are bytes in the snapshot's coding. Orleans so never meets the user's types, for which it could not
/// generate serializers, and stored state does not depend on the names of ours.
/// </summary>
internal static class Bytes
{
    /// <summary>Given about the right length, a large record is spared being copied each time the stream doubles.</summary>
    public static byte[] Write(Action<SnapshotWriter> write, long roughLength = 0)
    {
        var stream = new MemoryStream((int)Math.Min(roughLength + roughLength / 16, 1 << 30));
        using var writer = new SnapshotWriter(stream);
        write(writer);
        return stream.ToArray();
    }

    public static T Read<T>(byte[] bytes, Func<SnapshotReader, T> read)
    {
        using var reader = Open(bytes);
        return read(reader);
    }

    /// <summary>The reader expects a byte after any text or list, which a snapshot has and these need not.</summary>
    public static SnapshotReader Open(byte[] bytes) => new(new MemoryStream(bytes, writable: false), bytes.Length + 1L);

    /// <summary>It copies only if the bytes are not a whole array already.</summary>
    public static byte[] AsArray(this ReadOnlyMemory<byte> bytes) =>
        MemoryMarshal.TryGetArray(bytes, out var own) && own.Count == own.Array!.Length ? own.Array : bytes.ToArray();

    public static bool HasMore(this SnapshotReader reader) => reader.BaseStream.Position < reader.BaseStream.Length;

    /// <summary>A number that is new each time, and never 0.</summary>
    public static long NewMark() => Random.Shared.NextInt64(1, long.MaxValue);

    public static void WriteMaybe<T>(this SnapshotWriter writer, T? item, Action<T> write)
        where T : class => writer.WriteList<T>(item is null ? [] : [item], write);

    public static T? ReadMaybe<T>(this SnapshotReader reader, Func<T> read)
        where T : class => reader.ReadList(read).SingleOrDefault();

    public static void WriteMoment(this SnapshotWriter writer, DateTimeOffset? time) => writer.WriteNumber(time?.UtcTicks + 1 ?? 0);

    public static DateTimeOffset? ReadMoment(this SnapshotReader reader) =>
        reader.ReadTime() is var ticks and >= 0 ? new(ticks, TimeSpan.Zero) : null;
}
