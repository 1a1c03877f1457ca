using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>Looks along a short straight path through the cells for an edge.</summary>
internal static class CellPaths
{
    /// <summary>True if the path is sure to meet no edge of any area. One that is long or off the table gets no look.</summary>
    public static bool IsClear(CellIndex index, Vertex from, Vertex to)
    {
        var table = index.Table;
        var grid = index.Tree.Grid;
        var box = Box.Around(from, to);
        if (!table.Bounds.Covers(from) || !table.Bounds.Covers(to) || box.MaxX == table.Bounds.MaxX || box.MaxY == table.Bounds.MaxY)
            return false;

        var path = new Path(from, to, grid.ToUnits(box.MinX), grid.ToUnits(box.MinY), grid.ToUnits(box.MaxX), grid.ToUnits(box.MaxY));
        int level = table.Level;
        if (Math.Max(path.East - path.West, path.North - path.South) >> level != 0)
            return false;

        for (long row = (path.South - table.Y) >> level; row <= (path.North - table.Y) >> level; row++)
        {
            for (long column = (path.West - table.X) >> level; column <= (path.East - table.X) >> level; column++)
            {
                int entry = table.Entries[row * table.Columns + column];
                var cell = new Cell(table.X + (column << level), table.Y + (row << level), level);
                if (entry == CellEntry.WalkFromTop || !IsClear(index.Tree.Pool.Data, entry, cell, path))
                    return false;
            }
        }
        return true;
    }

    private static bool IsClear(int[] data, int entry, in Cell cell, in Path path)
    {
        if (!CellEntry.IsNode(entry))
            return CellEntry.Tag(entry) == CellEntry.Answer || MissesEdges(data, entry, path);

        int level = cell.Level - 2;
        for (long row = Math.Max(0, (path.South - cell.Y) >> level); row <= Math.Min(3, (path.North - cell.Y) >> level); row++)
        {
            for (long column = Math.Max(0, (path.West - cell.X) >> level); column <= Math.Min(3, (path.East - cell.X) >> level); column++)
            {
                int child = (int)(4 * row + column);
                if (!IsClear(data, data[CellEntry.Offset(entry) + child], cell.Child(child), path))
                    return false;
            }
        }
        return true;
    }

    private static bool MissesEdges(int[] data, int leaf, in Path path)
    {
        var box = Box.Around(path.From, path.To);
        foreach (var share in CellRecords.SharesOf(data, leaf))
        {
            foreach (ref readonly var edge in share.Edges)
            {
                if (edge.Box.Meets(box) && Segments.Meet(path.From, path.To, edge.A, edge.B))
                    return false;
            }
        }
        return true;
    }

    /// <summary>Its box is in grid units.</summary>
    private readonly record struct Path(Vertex From, Vertex To, long West, long South, long East, long North);
}
