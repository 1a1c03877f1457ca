namespace TopologyDsl.Orleans;

/// <summary>
/// A list of entries that only grows at its end. The latest are in the head, and the others in pages, each of which names the one before.
/// </summary>
/// <param name="LastPage">Null if there is none.</param>
/// <param name="Pages">How many are kept.</param>
/// <param name="Tail">The entries that are in no page yet.</param>
/// <param name="Range">What is in use on its shelf.</param>
internal sealed record Chain(Blob? LastPage, int Pages, byte[][] Tail, ShelfRange Range)
{
    /// <summary>The tail is written again at each commit, so it is kept short.</summary>
    private const int MostTailBytes = 4 << 10;

    public static Chain Empty { get; } = new(null, 0, [], default);

    public static Chain Read(SnapshotReader reader) =>
        new(
            reader.ReadMaybe(() => Blob.Read(reader)),
            (int)reader.ReadNumber(),
            [.. reader.ReadList(reader.ReadBytes)],
            ShelfRange.Read(reader)
        );

    public void Write(SnapshotWriter writer)
    {
        writer.WriteMaybe(LastPage, page => page.Write(writer));
        writer.WriteNumber(Pages);
        writer.WriteList(Tail, entry => writer.WriteBytes(entry));
        Range.Write(writer);
    }

    /// <summary>Any page that it writes counts only once a head with the result has been.</summary>
    public async Task<Chain> AppendAsync(byte[] entry, Shelf shelf)
    {
        byte[][] tail = [.. Tail, entry];
        long length = tail.Sum(each => each.LongLength);
        if (length <= MostTailBytes)
            return this with { Tail = tail };

        byte[] page = Bytes.Write(
            writer =>
            {
                writer.WriteMaybe(LastPage, before => before.Write(writer));
                writer.WriteList(tail, each => writer.WriteBytes(each));
            },
            length
        );
        return new(await shelf.AddAsync(page), Pages + 1, [], Range);
    }

    /// <summary>The tail, with no blob, and then each page from the latest.</summary>
    public async IAsyncEnumerable<(Blob? Page, byte[][] Entries)> ReadBackAsync(Shelf shelf)
    {
        yield return (null, Tail);
        var page = LastPage;
        for (int left = Pages; left > 0; left--)
        {
            using var reader = Bytes.Open(await shelf.ReadAsync(page!));
            var before = reader.ReadMaybe(() => Blob.Read(reader));
            yield return (page, [.. reader.ReadList(reader.ReadBytes)]);
            page = before;
        }
    }
}
