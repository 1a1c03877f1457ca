using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Text;

namespace TopologyDsl.Generator.Diagnostics;

/// <summary>A stretch of a file. Unlike a <see cref="Location"/>, it compares by value and keeps no syntax tree alive.</summary>
internal readonly record struct Place(string Path, TextSpan Span, LinePositionSpan Lines)
{
    public static Place Of(SyntaxNodeOrToken syntax) => Of(syntax.GetLocation()!);

    public static Place Of(Location location) => new(location.GetLineSpan().Path, location.SourceSpan, location.GetLineSpan().Span);

    public static Place In(string path, SourceText text, TextSpan span) => new(path, span, text.Lines.GetLinePositionSpan(span));

    public Place Through(Place last) =>
        last.Span.End < Span.End ? this : new(Path, TextSpan.FromBounds(Span.Start, last.Span.End), new(Lines.Start, last.Lines.End));

    /// <summary>In C#, the location must be tied to its tree for code fixes and <c>#pragma</c> to find it.</summary>
    public Location ToLocation(Compilation compilation)
    {
        string path = Path;
        return compilation.SyntaxTrees.FirstOrDefault(tree => tree.FilePath == path) is { } tree && Span.End <= tree.Length
            ? Location.Create(tree, Span)
            : Location.Create(Path, Span, Lines);
    }
}
