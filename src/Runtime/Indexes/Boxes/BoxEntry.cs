using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>A box and the slot or node that it stands for.</summary>
internal readonly record struct BoxEntry(FloatBox Box, int Child)
{
    /// <summary>Moves the entries that lie lowest along the wider axis to the front, without sorting either side.</summary>
    public static void Divide(Span<BoxEntry> entries, int front)
    {
        bool alongX = IsWiderThanTall(entries);
        int low = 0,
            high = entries.Length - 1;
        while (low < high)
        {
            float a = entries[low].Box.Middle(alongX),
                b = entries[front].Box.Middle(alongX),
                c = entries[high].Box.Middle(alongX);
            float pivot = Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), c));
            int left = low,
                right = high;
            while (left <= right)
            {
                while (entries[left].Box.Middle(alongX) < pivot)
                    left++;
                while (entries[right].Box.Middle(alongX) > pivot)
                    right--;
                if (left <= right)
                {
                    (entries[left], entries[right]) = (entries[right], entries[left]);
                    (left, right) = (left + 1, right - 1);
                }
            }

            (low, high) = (front >= left ? left : low, front <= right ? right : high);
            if (right < front && front < left)
                break;
        }
    }

    /// <summary>Judged from a sample of centres, since a wrong call costs only a little speed.</summary>
    private static bool IsWiderThanTall(ReadOnlySpan<BoxEntry> entries)
    {
        var centres = FloatBox.Empty;
        for (int i = 0, step = 1 + entries.Length / 64; i < entries.Length; i += step)
        {
            float x = entries[i].Box.Middle(alongX: true),
                y = entries[i].Box.Middle(alongX: false);
            centres = centres.Union(new(x, y, x, y));
        }

        return centres.MaxX - centres.MinX >= centres.MaxY - centres.MinY;
    }
}
