using System.Globalization;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Distance;
using TopologyDsl.CompilerServices;
using TopologyDsl.Kernels;
using TopologyDsl.Shapes;

namespace TopologyDsl.Matching;

/// <summary>Words a match as a violation, and works out the geometry of the fault from the features as they stand.</summary>
internal sealed class ViolationWriter(PlannedRule rule)
{
    private readonly Space _space = rule.Context.Space;

    private bool IsGeographic => _space == Space.Geographic;

    private FaultFinder Finder => new(rule, chooses: _ => true);

    public Violation OfPair(int source, int target)
    {
        if (rule.Check is { } check)
            return OfCheck(check, source, target);

        var condition = rule.Condition!;
        Figure a = rule.FigureOf(Side.Source, source),
            b = rule.FigureOf(Side.Target, target);
        string first = Subject(Side.Source, source),
            second = Subject(Side.Target, target);
        var (operation, isReversed) = rule.FaultOverlay ?? (OverlayOperation.Intersection, false);
        var fault = isReversed ? Overlaid(operation, b, a) : Overlaid(operation, a, b);
        if (fault.IsEmpty && rule.FaultOverlay is null && !a.IsEmpty && !b.IsEmpty)
            fault = ShortestLine(a, b);

        if (condition.Relation == Relation.WithinDistance)
        {
            return Make(
                $"{first} is {Length(condition.In3D == true ? Geometric.Distance3D(a, b, _space) : Geometric.Distance(a, b, _space))} "
                    + $"from {second}",
                fault
            );
        }

        bool isOverlap = condition.Pattern is ['1' or '2', ..] && rule.FaultOverlay?.Operation is null or OverlayOperation.Intersection;
        return Make(
            $"{first} {(isOverlap ? "overlaps" : Verb())} {second}{(Intersection.Exists(a, b, IsGeographic) ? Size(fault, " by ") : "")}",
            fault
        );
    }

    public Violation OfFeature(int slot, Matcher matcher)
    {
        if (rule.Condition is not { Counted: { } counted } condition)
            return OfCheck(slot);

        var (subject, whole) = (Subject(counted.Other(), slot), rule.FigureOf(counted.Other(), slot));
        var count = rule.Count;
        bool mustBeCovered =
            count == Quantifier.No && (counted == Side.Source ? condition.Facts.SourceCovers : condition.Facts.TargetCovers);
        string others = $"{(counted == Side.Source ? condition.SourceForm : condition.TargetForm).Keyword()}{rule.StoreOf(counted).Name}";
        if (matcher is UnionMatcher union && mustBeCovered && union.Uncovered(slot) is { IsEmpty: false } uncovered)
            return Make($"{subject} is not covered by the {others}{Size(uncovered, " over ")}", uncovered);

        others =
            count == Quantifier.No ? $"no {others}"
            : matcher is CountMatcher counter ? $"{counter.PartnersOf(slot)} of {others}"
            : $"the {others}";
        return Make(counted == Side.Source ? $"{others} {Verb()} {subject}" : $"{subject} {Verb()} {others}", whole);
    }

    private static string Number(double value) => value.ToString(value >= 1000 ? "N0" : "G4", CultureInfo.InvariantCulture);

    private static string At(Coordinate place) => string.Create(CultureInfo.InvariantCulture, $"({place.X:G12}, {place.Y:G12})");

    private Violation OfCheck(int slot)
    {
        var (layer, check) = (rule.Subject!, rule.Check);
        var figure = layer.Geometry.FigureAt(slot);
        string subject = $"{layer.Name} '{layer.KeyTextAt(slot)}'";
        switch (check)
        {
            case LayerCheck.Invalid when figure.Shape?.Given.Fault is { } fault:
                return AtPoint($"{subject} is invalid: {ShapeChecks.Explain(fault)}", fault.Coordinate);
            case LayerCheck.NotSimple when figure.Shape is { } shape && ShapeChecks.WhereNotSimple(shape, rule.Boundary) is { } place:
                return AtPoint($"{subject} meets itself", place);
            case LayerCheck.NotClosed when OperandShapes.Of(figure, OperandForm.Boundary) is { IsEmpty: false } looseEnds:
                return Make($"{subject} is not closed", looseEnds);
            case LayerCheck.SelfOverlaps:
                var twice = new Figure(Overlay.ToShape(ShapeParts.Collect([.. ShapeChecks.SelfOverlaps(figure.Shape!)]), IsGeographic));
                return Make($"{subject} runs along itself", twice);
            case LayerCheck.Spikes or LayerCheck.Repeats:
                Geometry[] corners = [.. Finder.CornersOf(slot).Select(corner => ShapeParts.PointAt(corner.X, corner.Y))];
                return AtPlaces($"{subject} has {(check == LayerCheck.Spikes ? "a spike" : "a repeated vertex")}", [.. corners.Distinct()]);
            case LayerCheck.Islands:
                return Make($"{subject} is cut off from the main network", figure);
            case LayerCheck.Gaps:
                return Make(
                    $"{rule.Source.Name} has a gap{Size(figure, " of ")} at "
                        + $"{At(Overlay.ToGeometry(figure, IsGeographic).InteriorPoint.Coordinate)}",
                    figure
                );
            case LayerCheck.Dangles or LayerCheck.Pseudonodes:
                return AtPoint(
                    $"{rule.Source.Name} has {(check == LayerCheck.Dangles ? "a loose end" : "a node that joins just two lines")}",
                    figure.Shape!.Geometry.Coordinate
                );
            default:
                return Make(check is null ? $"{subject} matches '{rule.Text}'" : $"{subject} {check.Value.Keyword()}", figure);
        }
    }

    private Violation OfCheck(LayerCheck check, int source, int target)
    {
        string pair = $"{Subject(Side.Source, source)} and {Subject(Side.Target, target)}";
        var faults = Finder.FaultsOf(source, target);
        if (check != LayerCheck.Cracks)
            return AtPlaces($"{pair} meet without a shared vertex", [.. faults]);

        var crack = new Figure(Overlay.ToShape(AreaRepair.Join(faults.Select(strip => strip.ConvexHull())), IsGeographic));
        return Make($"{pair} have a crack{Size(crack, " of ")} between them", crack);
    }

    /// <summary>There may be none, if the feature has been edited since the evaluation.</summary>
    private Violation AtPlaces(string sentence, Geometry[] places)
    {
        var all = Overlay.ToGeometry(new(Overlay.ToShape(ShapeParts.Collect(places), IsGeographic)), IsGeographic);
        string more = all.NumGeometries > 1 ? $" and at {all.NumGeometries - 1} more" : "";
        return new(all.IsEmpty ? $"{sentence}." : $"{sentence} at {At(all.Coordinate)}{more}.", all);
    }

    private Violation AtPoint(string sentence, Coordinate place)
    {
        var point = ShapeParts.PointAt(IsGeographic ? Globe.Wrap(Math.IEEERemainder(place.X, 360)) : place.X, place.Y);
        return new($"{sentence} at {At(point.Coordinate)}.", point);
    }

    private Violation Make(string sentence, in Figure fault) => new($"{sentence}.", Overlay.ToGeometry(fault, IsGeographic));

    private string Subject(Side side, int slot) =>
        $"{(side == Side.Source ? rule.Condition!.SourceForm : rule.Condition!.TargetForm).Keyword()}{rule.StoreOf(side).Name} "
        + $"'{rule.StoreOf(side).KeyTextAt(slot)}'";

    private string Verb() =>
        rule.Condition!.Relation switch
        {
            Relation.Within => "is within",
            Relation.CoveredBy => "is covered by",
            Relation.Disjoint => "is apart from",
            Relation.ContainsProperly => "properly contains",
            Relation.WithinDistance => "is near",
            Relation.Relates => $"relates as {rule.Condition.Pattern} to",
            var relation => relation.Keyword(),
        };

    private string Size(in Figure figure, string lead) =>
        figure.Shape?.Dimension switch
        {
            2 => $"{lead}{Number(Geometric.Area(figure))}{(_space == Space.Planar ? "" : $" {UnitName}²")}",
            1 => lead + Length(Geometric.Length(figure, in3D: false)),
            _ => "",
        };

    private string UnitName => _space == Space.PlanarFeet ? "ft" : "m";

    private string Length(double length) => _space == Space.Planar ? Number(length) : $"{Number(length)} {UnitName}";

    private Figure Overlaid(OverlayOperation operation, in Figure a, in Figure b) =>
        rule.Tolerance > 0
            ? new SnappedPair(a, b, rule.Tolerance, IsGeographic).Overlaid(operation)
            : Overlay.Of(operation, a, b, IsGeographic);

    private Figure ShortestLine(in Figure a, in Figure b)
    {
        Shape first = Overlay.ShapeOf(a, IsGeographic),
            second = Overlay.ShapeOf(b, IsGeographic);
        var plane = new LocalPlane(first.Box, IsGeographic);
        var ends = DistanceOp.NearestPoints(plane.Onto(first.Geometry), plane.Onto((IsGeographic ? second.Tiled : second).Geometry));
        return new(
            Overlay.ToShape(
                plane.Back(ShapeParts.Factory.CreateLineString([new(ends[0].X, ends[0].Y), new(ends[1].X, ends[1].Y)])),
                IsGeographic
            )
        );
    }
}
