using System.Runtime.CompilerServices;
using TopologyDsl.Shapes;

namespace TopologyDsl.Indexes;

/// <summary>
/// A ring edge as cells store it. A point is placed by counting the edges between it and the cell's corner, whose side
/// is known. To leave no ties, both are treated as nudged a hair to the east and a far finer hair to the north.
/// </summary>
internal readonly record struct CellEdge(Vertex A, Vertex B)
{
    public Box Box => Box.Around(A, B);

    /// <summary>The side of a nudged point that lies exactly in line with the edge.</summary>
    public int SideWhenInLine => B.Y != A.Y ? (B.Y < A.Y ? 1 : -1) : (B.X > A.X ? 1 : -1);

    public int SideOf(Vertex point) => Orientation.Of(A, B, point) is var side and not 0 ? side : SideWhenInLine;

    /// <summary>The same edge, turned if need be to have the corner on its left.</summary>
    public CellEdge Facing(Vertex corner) => SideOf(corner) > 0 ? this : new(B, A);

    /// <summary>Whether the edge crosses the way from a corner to a point that is neither west nor south of it.</summary>
    public bool Separates(Vertex corner, Vertex point) => SideOf(corner) != SideOf(point) && Straddles(corner, point);

    /// <summary>
    /// Whether the edge's ends lie on either side of the line from a corner to a point that is neither west nor south of it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Straddles(Vertex corner, Vertex point)
    {
        int tie = point.Y > corner.Y ? 1 : 0;
        return Orientation.Of(corner, point, A) + tie > 0 != Orientation.Of(corner, point, B) + tie > 0;
    }

    /// <summary>Whether the edge touches a box that its own box meets.</summary>
    public bool Touches(in Box box) =>
        A.X < B.X == A.Y < B.Y
            ? Orientation.Of(A, B, new(box.MinX, box.MaxY)) * Orientation.Of(A, B, new(box.MaxX, box.MinY)) <= 0
            : Orientation.Of(A, B, new(box.MinX, box.MinY)) * Orientation.Of(A, B, new(box.MaxX, box.MaxY)) <= 0;

    /// <summary>Splitting a cell thins out only its short edges. Long ones would be copied into ever more children.</summary>
    public bool IsShortFor(double side) => Math.Max(Math.Abs(B.X - A.X), Math.Abs(B.Y - A.Y)) <= 2 * side;
}
