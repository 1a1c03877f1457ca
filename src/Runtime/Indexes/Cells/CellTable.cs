using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>One level of the <see cref="CellTree"/> as a flat array, so that most lookups are a single load.</summary>
internal sealed class CellTable
{
    private readonly CellTree _tree;

    public CellTable(CellTree tree, in Box extent, int level, bool isGeographic)
    {
        (_tree, Level) = (tree, level);
        var (grid, top) = (tree.Grid, tree.Top);
        X = top.X + ((grid.ToUnits(extent.MinX) - top.X) >> level << level);
        Y = top.Y + ((grid.ToUnits(extent.MinY) - top.Y) >> level << level);
        Columns = (int)((grid.ToUnits(extent.MaxX) - X) >> level) + 1;
        Rows = (int)((grid.ToUnits(extent.MaxY) - Y) >> level) + 1;
        Entries = new int[Columns * Rows + 1];
        Entries[^1] = CellEntry.WalkFromTop;

        // A pole is one point however many longitudes it has, which cells cannot express.
        var box = new Box(
            X * grid.Unit,
            Y * grid.Unit,
            (X + ((long)Columns << level)) * grid.Unit,
            (Y + ((long)Rows << level)) * grid.Unit
        );
        Bounds = isGeographic ? box with { MinY = Math.Max(box.MinY, Math.BitIncrement(-90)), MaxY = Math.Min(box.MaxY, 90) } : box;
        Refresh(box);
    }

    public int Level { get; }

    /// <summary>The west edge, in grid units.</summary>
    public long X { get; }

    /// <summary>The south edge, in grid units.</summary>
    public long Y { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>The points that the table can answer for. The north and east sides are left out.</summary>
    public Box Bounds { get; }

    /// <summary>Row by row, with one more entry at the end for points outside the bounds.</summary>
    public int[] Entries { get; }

    public void Refresh(in Box changed)
    {
        if (!changed.IsEmpty)
            Refresh(_tree.TopEntry, _tree.Top, changed.Grown(-_tree.Grid.Unit / 2, -_tree.Grid.Unit / 2));
    }

    private void Refresh(int entry, in Cell cell, in Box changed)
    {
        long side = 1L << (cell.Level - Level),
            column = (cell.X - X) >> Level,
            row = (cell.Y - Y) >> Level;
        long west = Math.Max(column, 0),
            east = Math.Min(column + side, Columns),
            south = Math.Max(row, 0),
            north = Math.Min(row + side, Rows);
        if (west >= east || south >= north || !_tree.Grid.BoxOf(cell).Meets(changed))
            return;

        if (CellEntry.Tag(entry) == CellEntry.Node && cell.Level > Level)
        {
            for (int index = 0; index < 16; index++)
                Refresh(_tree.Pool.Data[CellEntry.Offset(entry) + index], cell.Child(index), changed);
            return;
        }

        for (long y = south; y < north; y++)
        {
            Entries
                .AsSpan((int)(y * Columns + west), (int)(east - west))
                .Fill(CellEntry.Tag(entry) == CellEntry.CoveredNode ? CellEntry.WalkFromTop : entry);
        }
    }
}
