using System.Buffers.Binary;
using System.Security.Cryptography;

namespace TopologyDsl.Snapshots;

/// <summary>
/// The envelope of a snapshot: a mark, a version, the content, and a SHA-256 of all three. docs/snapshots.md gives the format.
/// </summary>
internal static class SnapshotFile
{
    /// <summary>The newest. A snapshot that needs nothing of it is written as version 1, which every release opens.</summary>
    public const int Version = 3;

    private const int HeaderLength = 12,
        HashLength = SHA256.HashSizeInBytes;

    private static ReadOnlySpan<byte> Mark => "TOPOSNAP"u8;

    public static void Write(Stream stream, Action<SnapshotWriter> writeContent, int version = 1)
    {
        using var hash = SHA256.Create();
        using (var hashed = new CryptoStream(stream, hash, CryptoStreamMode.Write, leaveOpen: true))
        using (var writer = new SnapshotWriter(new BufferedStream(hashed, 1 << 16)))
        {
            writer.Write(Mark);
            writer.Write(version);
            writeContent(writer);
        }

        stream.Write(hash.Hash);
    }

    /// <summary>Writes beside the file and then takes its place, so that a crash leaves either the old snapshot or the new.</summary>
    public static void WriteAtomically(string path, Action<Stream> write)
    {
        path = File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : path;
        string beside = $"{path}.{Guid.NewGuid():N}.tmp";
        try
        {
            using (var file = new FileStream(beside, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(path))
                    File.SetUnixFileMode(file.SafeFileHandle, File.GetUnixFileMode(path));
                write(file);
                Disk.Sync(file);
            }

            File.Move(beside, path, overwrite: true);
            Disk.SyncFolder(Path.GetDirectoryName(Path.GetFullPath(path))!);
        }
        finally
        {
            if (File.Exists(beside))
                File.Delete(beside);
        }
    }

    /// <summary>Checks the whole envelope before any of the content is believed.</summary>
    public static T Read<T>(Stream stream, Func<SnapshotReader, T> readContent)
    {
        if (!stream.CanSeek)
        {
            var copy = new MemoryStream();
            stream.CopyTo(copy);
            (stream, copy.Position) = (copy, 0);
        }

        long start = stream.Position,
            end = stream.Length - HashLength;
        Span<byte> header = stackalloc byte[HeaderLength];
        int read = stream.ReadAtLeast(header, HeaderLength, throwOnEndOfStream: false);
        if (!Mark.StartsWith(header[..Math.Min(read, Mark.Length)]))
            throw new SnapshotException("This is not a TopologyDsl snapshot.");
        if (read == HeaderLength && BinaryPrimitives.ReadUInt32LittleEndian(header[Mark.Length..]) is var version and > Version)
        {
            throw new SnapshotException(
                $"The snapshot has format version {version}, from a newer release. This one reads up to version {Version}."
            );
        }

        if (end < start + HeaderLength || !HasItsHash(stream, start, end))
            throw new SnapshotException("The snapshot is cut short or damaged: its checksum does not match.");

        stream.Position = start + HeaderLength;
        try
        {
            return readContent(new(stream, end, BinaryPrimitives.ReadInt32LittleEndian(header[Mark.Length..])));
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException or FormatException)
        {
            throw new SnapshotException($"The snapshot's content is malformed: {fault.Message}", fault);
        }
    }

    private static bool HasItsHash(Stream stream, long start, long end)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] buffer = new byte[1 << 16];
        stream.Position = start;
        for (long left = end - start; left > 0; left -= buffer.Length)
        {
            var chunk = buffer.AsSpan(0, (int)Math.Min(left, buffer.Length));
            stream.ReadExactly(chunk);
            hash.AppendData(chunk);
        }

        stream.ReadExactly(buffer, 0, HashLength);
        return buffer.AsSpan().StartsWith(hash.GetHashAndReset());
    }
}
