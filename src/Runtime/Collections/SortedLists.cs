namespace TopologyDsl.Collections;

internal static class SortedLists
{
    /// <summary>Appends, in order, the values that are in one of two ascending lists and not in the other.</summary>
    public static void AppendDifferences(ReadOnlySpan<int> first, ReadOnlySpan<int> second, Buffer<int> differences)
    {
        int next = 0;
        foreach (int value in second)
        {
            for (; next < first.Length && first[next] < value; next++)
                differences.Add(first[next]);
            if (next < first.Length && first[next] == value)
                next++;
            else
                differences.Add(value);
        }
        differences.AddRange(first[next..]);
    }
}
