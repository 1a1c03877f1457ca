namespace TopologyDsl.Collections;

/// <summary>For warm paths. Under Native AOT, the framework's sort allocates a delegate on every call and compares through it.</summary>
internal static class InPlaceSort
{
    private const int MostInserted = 24;

    public static void SortInPlace<T>(this Span<T> items)
        where T : struct, IComparable<T> => Sort(items, splitsLeft: 2 * System.Numerics.BitOperations.Log2((uint)items.Length));

    private static void Sort<T>(Span<T> items, int splitsLeft)
        where T : struct, IComparable<T>
    {
        for (; items.Length > MostInserted && splitsLeft > 0; splitsLeft--)
        {
            int front = Split(items);
            Sort(items[..front], splitsLeft - 1);
            items = items[front..];
        }

        // What defeats quicksort gets a Shell sort, which for a short run is plain insertion.
        for (int gap = items.Length > MostInserted ? items.Length / 2 : 1; gap > 0; gap = gap == 2 ? 1 : (int)(gap * 4L / 9))
        {
            for (int i = gap; i < items.Length; i++)
            {
                var (item, at) = (items[i], i);
                for (; at >= gap && items[at - gap].CompareTo(item) > 0; at -= gap)
                    items[at] = items[at - gap];
                items[at] = item;
            }
        }
    }

    private static int Split<T>(Span<T> items)
        where T : struct, IComparable<T>
    {
        var pivot = items[(items.Length - 1) / 2];
        for (int low = 0, high = items.Length - 1; ; low++, high--)
        {
            while (items[low].CompareTo(pivot) < 0)
                low++;
            while (items[high].CompareTo(pivot) > 0)
                high--;
            if (low >= high)
                return high + 1;
            (items[low], items[high]) = (items[high], items[low]);
        }
    }
}
