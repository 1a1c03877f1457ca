namespace TopologyDsl.Orleans;

/// <summary>Which shard has which feature.</summary>
internal static class Partitioning
{
    /// <summary>
    /// FNV-1a over the id's text, then mixed so that every bit counts. Stored state depends on it, so it must never change.
    /// Using the text keeps a feature on its shard when its key is retyped.
    /// </summary>
    public static uint Hash<TKey>(TKey key)
        where TKey : notnull
    {
        Span<char> digits = stackalloc char[36];
        int length = 0;
        if (key is not string)
            ((ISpanFormattable)key).TryFormat(digits, out length, default, System.Globalization.CultureInfo.InvariantCulture);
        uint hash = 2166136261;
        foreach (char each in key is string text ? text : (ReadOnlySpan<char>)digits[..length])
            hash = (hash ^ each) * 16777619;
        return (hash ^ (hash >> 16)) * 0x9E3779B1;
    }

    /// <summary>Each shard has one range of hashes, so a new shard takes its features from only a few old ones.</summary>
    public static int ShardOf(uint hash, int shards) => (int)((ulong)hash * (uint)shards >> 32);

    /// <summary>The old shards that may have features of a new one.</summary>
    public static IEnumerable<int> SourcesOf(int shard, int shards, int oldShards) =>
        Enumerable.Range(0, oldShards).Where(old => old * shards < (shard + 1) * oldShards && shard * oldShards < (old + 1) * shards);
}
