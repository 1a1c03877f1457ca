using System.Globalization;
using Orleans.Storage;

namespace TopologyDsl.Orleans;

/// <summary>The pieces that are in use on a shelf.</summary>
/// <param name="Swept">None before this one is left.</param>
/// <param name="KeptFrom">Those before this one may go.</param>
[GenerateSerializer, Immutable, Alias("topologydsl.shelf")]
internal readonly record struct ShelfRange(long Swept, long KeptFrom)
{
    public static ShelfRange Read(SnapshotReader reader) => new(reader.ReadNumber(), reader.ReadNumber());

    public void Write(SnapshotWriter writer)
    {
        writer.WriteNumber(Swept);
        writer.WriteNumber(KeptFrom);
    }
}

/// <summary>
/// Numbered records that are written once, and hold blobs in pieces that any storage takes. Grain storage cannot list its records, but
/// since the numbers run on, sweeping a range also finds whatever a crash has left.
/// </summary>
internal sealed class Shelf(RecordStore store, string name)
{
    /// <summary>Under a megabyte even as JSON.</summary>
    public const int PieceLength = 512 << 10;

    /// <summary>Enough to keep a connection busy.</summary>
    private const int PiecesAbreast = 4;

    /// <summary>Those of the pieces that were written here, which so need not be read before they are deleted.</summary>
    private readonly Dictionary<long, string?> _tags = [];

    public long Next { get; private set; }

    public static Shelf OfShard(RecordStore store, int shard) =>
        new(store, shard == Layout.Hub ? "hub" : shard.ToString(CultureInfo.InvariantCulture));

    public static Shelf OfInputs(RecordStore store) => new(store, "inputs");

    public static Shelf OfRounds(RecordStore store) => new(store, "rounds");

    public void SkipTo(long number) => Next = Math.Max(Next, number);

    public async Task<Blob> AddAsync(ReadOnlyMemory<byte> bytes)
    {
        long mark = Bytes.NewMark();
        List<long> numbers = [];
        for (int start = 0; start < bytes.Length || numbers.Count == 0; start += PieceLength)
        {
            var piece = bytes.Slice(start, Math.Min(PieceLength, bytes.Length - start));
            numbers.Add(await AddPieceAsync(piece.AsArray(), mark));
        }
        return new([.. numbers], mark, bytes.Length);
    }

    /// <exception cref="MissingPieceException">It has been swept, or lost.</exception>
    public async Task<byte[]> ReadPieceAsync(long number, long mark) =>
        await store.ReadAsync(NameOf(number)) is { } record && record.Mark == mark
            ? record.Content
            : throw new MissingPieceException(NameOf(number));

    /// <inheritdoc cref="ReadPieceAsync"/>
    public async Task<byte[]> ReadAsync(Blob blob)
    {
        if (blob.Pieces is [var only])
            return await ReadPieceAsync(only, blob.Mark);

        using var whole = new MemoryStream(blob.Length);
        foreach (long[] numbers in blob.Pieces.Chunk(PiecesAbreast))
            Array.ForEach(await Task.WhenAll(numbers.Select(number => ReadPieceAsync(number, blob.Mark))), piece => whole.Write(piece));
        return whole.GetBuffer();
    }

    /// <inheritdoc cref="ReadPieceAsync"/>
    public async Task<byte[]> ReadAsync(Content content) => content.Stored is null ? content.Inline : await ReadAsync(content.Stored);

    public async Task SweepAsync(ShelfRange range)
    {
        SkipTo(range.KeptFrom);
        for (long first = range.Swept; first < range.KeptFrom; first += RecordStore.Abreast)
        {
            int count = (int)Math.Min(RecordStore.Abreast, range.KeptFrom - first);
            await Task.WhenAll(Enumerable.Range(0, count).Select(i => DeleteAsync(first + i)));
        }
    }

    private string NameOf(long number) => FormattableString.Invariant($"piece-{name}-{number}");

    private Task DeleteAsync(long number) =>
        _tags.Remove(number, out string? tag) ? store.DeleteAsync(NameOf(number), tag) : store.DeleteIfPresentAsync(NameOf(number));

    private async Task<long> AddPieceAsync(byte[] piece, long mark)
    {
        while (true)
        {
            long number = Next++;
            try
            {
                string? tag = await store.WriteAsync(NameOf(number), piece, tag: null, mark);
                _tags[number] = tag;
                return number;
            }
            catch (InconsistentStateException)
            {
                // An earlier activation, or a rival, has had this number.
            }
        }
    }
}

[GenerateSerializer, Alias("topologydsl.missing")]
internal sealed class MissingPieceException(string name) : Exception($"The record '{name}' is missing.");
