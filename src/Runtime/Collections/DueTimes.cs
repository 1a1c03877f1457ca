using System.Numerics;

namespace TopologyDsl.Collections;

/// <summary>
/// For each word of 64 slots, a time before which nothing in it falls due. Putting a deadline off or cancelling it costs nothing here:
/// the word comes up early, and its owner looks through it and gives it a new time.
/// </summary>
internal sealed class DueTimes
{
    public const long NeverDue = long.MaxValue;

    private readonly Lock _lock = new();

    /// <summary>A binary tree with its root at 1, in which each node holds the earliest time below it.</summary>
    private long[] _tree = [NeverDue, NeverDue];

    public long Earliest => _tree[1];

    private int Leaves => _tree.Length / 2;

    public void Reserve(int slots)
    {
        if (slots > (long)Leaves << 6)
            Grow((int)BitOperations.RoundUpToPowerOf2((uint)(slots + 63) >> 6));
    }

    /// <summary>Threads may call this at once for different words.</summary>
    public void Expect(int word, long time)
    {
        if (time < _tree[Leaves + word])
            Advance(word, time);
    }

    /// <summary>Takes a word that is due by the time, and forgets its time.</summary>
    public bool TryTake(long time, out int word)
    {
        word = -1;
        if (Earliest > time)
            return false;

        int node = 1;
        while (node < Leaves)
            node = _tree[2 * node] <= time ? 2 * node : 2 * node + 1;
        word = node - Leaves;
        _tree[node] = NeverDue;
        for (node /= 2; node > 0; node /= 2)
            _tree[node] = Math.Min(_tree[2 * node], _tree[2 * node + 1]);
        return true;
    }

    private void Advance(int word, long time)
    {
        using var _ = _lock.EnterScope();
        for (int node = Leaves + word; node > 0 && time < _tree[node]; node /= 2)
            _tree[node] = time;
    }

    private void Grow(int leaves)
    {
        long[] tree = new long[2 * leaves];
        tree.AsSpan().Fill(NeverDue);
        _tree.AsSpan(Leaves).CopyTo(tree.AsSpan(leaves));
        for (int node = leaves - 1; node > 0; node--)
            tree[node] = Math.Min(tree[2 * node], tree[2 * node + 1]);
        _tree = tree;
    }
}
