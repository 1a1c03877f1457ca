using System.IO.Compression;
using System.IO.Hashing;

namespace TopologyDsl.Cli;

/// <summary>Takes gzip and zip off files, into a temporary folder that lasts as long as the run.</summary>
internal sealed class Unpacker : IDisposable
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private DirectoryInfo? _folder;
    private int _count;

    /// <summary>Null unless it is at work.</summary>
    public double? Progress { get; private set; }

    public static bool IsGzip(ReadOnlySpan<byte> start) => start is [0x1F, 0x8B, ..];

    public static bool IsZip(ReadOnlySpan<byte> start) => start is [(byte)'P', (byte)'K', 3 or 5, ..];

    /// <returns>The file's own content, if it is no archive.</returns>
    public Content Unpack(SourceFile file)
    {
        var content = file.Content;
        var limit = new UnpackLimit(file.Path, new FileInfo(Files.RealPath(content.Path)).Length);
        try
        {
            for (int depth = 0; File.Exists(content.Path) && TakeOffOne(content, file, limit) is { } inner; depth++)
            {
                if (depth == UnpackLimit.MostNesting)
                    throw new UserException($"{file.Path} has archives nested more than {UnpackLimit.MostNesting} deep.");
                content = inner;
            }
            return content;
        }
        catch (Exception fault) when (fault is InvalidDataException or NotSupportedException or ArgumentException or EndOfStreamException)
        {
            throw new UserException($"{file.Path}: the archive is damaged or cut short. {fault.Message}");
        }
        finally
        {
            Progress = null;
        }
    }

    public void Dispose() => _folder?.Delete(recursive: true);

    private Content? TakeOffOne(Content content, SourceFile file, UnpackLimit limit)
    {
        using var packed = Files.Open(content.Path);
        var start = _buffer.AsSpan(0, packed.Read(_buffer, 0, 4));
        packed.Position = 0;
        if (IsZip(start))
            return Unzip(packed, content, file, limit);
        if (!IsGzip(start))
            return null;

        bool hasSuffix = Path.GetExtension(content.Name).ToLowerInvariant() is ".gz" or ".gzip";
        string path = Path.Combine(NewFolder(), "layer");
        using var gzip = new GZipStream(packed, CompressionMode.Decompress);
        Copy(gzip, path, limit, () => (double)packed.Position / packed.Length, file);
        return content with { Path = path, Name = hasSuffix ? Path.GetFileNameWithoutExtension(content.Name) : content.Name };
    }

    private Content? Unzip(FileStream packed, Content content, SourceFile file, UnpackLimit limit)
    {
        using var zip = new ZipArchive(packed);
        if (zip.Entries.Count > UnpackLimit.MostEntries)
            throw new UserException($"{file.Path} has more than {UnpackLimit.MostEntries:N0} entries.");
        if (ZipMembers.IsWorkbook(zip))
        {
            foreach (var entry in zip.Entries)
                limit.Take(entry.Length);
            return null;
        }

        var (member, isNamed) = ZipMembers.Choose(zip, file);
        string folder = NewFolder();
        foreach (var (entry, name) in ZipMembers.PartsOf(zip, member))
        {
            if (entry.IsEncrypted)
                throw new UserException($"{file.Path} needs a password. Unpack it yourself.");

            // A size that is admitted beforehand is refused with nothing written.
            new UnpackLimit(file.Path, packed.Length).Take(entry.Length);
            using var part = entry.Open();
            if (Copy(part, Path.Combine(folder, name), limit, () => (double)packed.Position / packed.Length, file) != entry.Crc32)
                throw new InvalidDataException($"The checksum of {entry.Name} is wrong.");
        }
        return new(Path.Combine(folder, ZipMembers.UnpackedName(member)), Path.GetFileName(member), content.TableIsSpent || isNamed);
    }

    /// <returns>The checksum of what it wrote.</returns>
    private uint Copy(Stream source, string path, UnpackLimit limit, Func<double> progress, SourceFile file)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var target = File.Create(path);
        var checksum = new Crc32();
        while (source.Read(_buffer) is > 0 and var count)
        {
            file.Terminal.Interruption.ThrowIfCancellationRequested();
            limit.Take(count);
            target.Write(_buffer, 0, count);
            checksum.Append(_buffer.AsSpan(0, count));
            Progress = progress();
        }
        return checksum.GetCurrentHashAsUInt32();
    }

    private string NewFolder() => Path.Combine((_folder ??= Directory.CreateTempSubdirectory("topo-")).FullName, $"{++_count}");
}
