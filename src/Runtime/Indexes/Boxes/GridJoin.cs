using System.Numerics;
using TopologyDsl.Collections;
using TopologyDsl.Features;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// Finds, for all points at once, the others that may lie within a fixed distance. Both sides are sorted by grid cell and swept
/// together. When most points have moved, that is several times cheaper than packing a tree and searching it for each.
/// </summary>
internal sealed class GridJoin
{
    private const int MostCellsAlongAxis = 1 << 21,
        MostPairsPerPoint = 64;

    private readonly Buffer<Place> _probes = new(),
        _others = new();
    private readonly Buffer<(int Probe, int Other)> _pairs = new();
    private readonly RadixSorter<Place> _sorter = new();
    private Box _extent;
    private double _side;
    private int _columnBits;

    public ReadOnlySpan<(int Probe, int Other)> Pairs => _pairs.Items;

    /// <summary>With <paramref name="oncePerPair"/>, the layers are one and each pair is found one way round.</summary>
    /// <returns>False near a pole or the antimeridian, or where the points crowd so that the pairs would be too many to hold.</returns>
    public bool TryJoin(FeatureStore probes, FeatureStore others, double distance, bool oncePerPair)
    {
        bool isGeographic = probes.Geometry.IsGeographic;
        _extent = probes == others ? ExtentOf(probes) : ExtentOf(probes).Union(ExtentOf(others));
        var reach = ReachAt(Math.Max(_extent.MaxY, -_extent.MinY), distance, isGeographic);
        if (
            _extent.IsEmpty
            || !(distance > 1e-100 && distance < 1e100)
            || (isGeographic && (reach.X >= 90 || _extent.Width + reach.X >= 360))
        )
        {
            return false;
        }

        _side = Math.Max(reach.Y * 1.001, Math.Max(_extent.Width, _extent.Height) / MostCellsAlongAxis);
        _columnBits = BitsFor(_extent.Width);
        Sort(probes, _probes);
        if (probes != others)
            Sort(others, _others);
        return TrySweep(_probes.Items, probes == others ? _probes.Items : _others.Items, distance, isGeographic, oncePerPair);
    }

    private static Box ExtentOf(FeatureStore points)
    {
        var (x, y, extent) = (points.Geometry.X, points.Geometry.Y, Box.Empty);
        for (int slot = 0; slot < points.SlotCount; slot++)
            extent = double.IsNaN(x[slot]) ? extent : extent.Union(Box.Around(new(x[slot], y[slot])));
        return extent;
    }

    /// <summary>The half-axes of an ellipse that holds everything within the distance of a point no further from the equator.</summary>
    private static Vertex ReachAt(double latitude, double distance, bool isGeographic) =>
        isGeographic && Globe.Grow(Box.Around(new(0, Math.Min(latitude, 90))), distance + 0.01, in3D: false) is var box
            ? new(box.Width / 2, box.Height / 2)
            : new(distance * (1 + 1e-9), distance * (1 + 1e-9));

    private int BitsFor(double length) => BitOperations.Log2((ulong)(length / _side) + 2) + 1;

    private void Sort(FeatureStore points, Buffer<Place> sorted)
    {
        var (x, y, scale) = (points.Geometry.X, points.Geometry.Y, 1 / _side);
        sorted.Clear();
        for (int slot = 0; slot < points.SlotCount; slot++)
        {
            if (!double.IsNaN(x[slot]))
            {
                sorted.Add(
                    new(
                        (long)((y[slot] - _extent.MinY) * scale) << _columnBits | (long)((x[slot] - _extent.MinX) * scale),
                        x[slot],
                        y[slot],
                        slot
                    )
                );
            }
        }

        _sorter.Sort(sorted.Items, default(ByCell), _columnBits + BitsFor(_extent.Height));
    }

    private bool TrySweep(ReadOnlySpan<Place> probes, ReadOnlySpan<Place> others, double distance, bool isGeographic, bool oncePerPair)
    {
        _pairs.Clear();
        Span<int> rowStarts = [0, 0, 0];
        for (int first = 0, end; first < probes.Length; first = end)
        {
            long row = probes[first].Cell >> _columnBits;
            for (end = first; end < probes.Length && probes[end].Cell >> _columnBits == row;)
                end++;
            var reach = ReachAt(Math.Min(Math.Abs(probes[first].Y) + _side, Math.Max(_extent.MaxY, -_extent.MinY)), distance, isGeographic);
            for (int step = oncePerPair ? 0 : -1; step <= 1; step++)
            {
                ref int start = ref rowStarts[step + 1];
                while (start < others.Length && others[start].Cell >> _columnBits < row + step)
                    start++;
                if (
                    !TrySweepRow(
                        probes[first..end],
                        others[start..],
                        row + step,
                        reach,
                        oncePerPair,
                        (long)MostPairsPerPoint * (probes.Length + others.Length)
                    )
                )
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool TrySweepRow(
        ReadOnlySpan<Place> probes,
        ReadOnlySpan<Place> others,
        long row,
        Vertex reach,
        bool oncePerPair,
        long mostPairs
    )
    {
        long columns = (long)(reach.X / _side * 1.0001) + 1,
            lastColumn = (1L << _columnBits) - 1;
        var (perX, perY, onlyLater) = (1 / reach.X, 1 / reach.Y, oncePerPair && probes[0].Cell >> _columnBits == row);
        for (int i = 0, start = 0; i < probes.Length; i++)
        {
            var probe = probes[i];
            long column = probe.Cell & lastColumn;
            long west = (row << _columnBits) + Math.Max(column - columns, 0),
                east = (row << _columnBits) + Math.Min(column + columns, lastColumn);
            for (start = onlyLater ? i + 1 : start; start < others.Length && others[start].Cell < west;)
                start++;

            var found = _pairs.Spare(others.Length - start);
            int count = 0;
            for (int j = start; j < others.Length && others[j].Cell <= east; j++)
            {
                ref readonly var other = ref others[j];
                double across = (other.X - probe.X) * perX,
                    along = (other.Y - probe.Y) * perY;
                found[count] = (probe.Slot, other.Slot);
                count += across * across + along * along <= 1 ? 1 : 0;
            }

            if ((_pairs.Count += count) > Math.Min(mostPairs, 1 << 28))
                return false;
        }

        return true;
    }

    private readonly record struct Place(long Cell, double X, double Y, int Slot);

    private readonly struct ByCell : IRadixKey<Place>
    {
        public long Of(in Place item) => item.Cell;
    }
}
