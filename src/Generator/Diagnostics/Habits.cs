using System.Globalization;
using System.Text.RegularExpressions;

namespace TopologyDsl.Generator.Diagnostics;

/// <summary>What people write who come from SQL, C#, ArcGIS or plain English, and how the language says it.</summary>
internal static class Habits
{
    /// <summary>Stands before the token at which the parser gave up.</summary>
    public const string Mark = "▸";

    private const string Rule = @"^(?:rule|forbid) (?<name>\w+) : ";
    private const string Left = Rule + @"(?<a>\w+)(?: as \w+)? ";
    private const string Right = @" (?:the |any |an? )?(?<b>\w+)";
    private const string Must = Left + "(?:must|should|shall|may|can) ";
    private const string MustNot = Left + "(?:(?:must|should|shall|may|can) not|cannot) ";
    private const string Value = @"(?:- )?(?:\w+ \. )?\S+(?: (?:m|km|ft|mi|m2|ha)\b)?";
    private const string Relations = "contain|cover|intersect|touch|cross|overlap|equal|within|disjoint";
    private const string Overlap =
        "Write 'forbid ${name}: ${a} as a relates \"2********\" ${a} as b', which also finds one that lies inside another.";

    /// <summary>Each pattern is tried on the statement's tokens, with one space between them. The first that fits wins.</summary>
    private static readonly (string Pattern, Func<Match, string> Advice)[] Known =
    [
        Say(
            @"^layer (?<a>\w+) = (?<shape>point\w*|line\w*|polygon|multipoint|geometry|volume)\b",
            "Write 'layer ${a}: ${shape}', with a ':'."
        ),
        Say(MustNot + "(?:overlap$|have overlaps)", Overlap),
        Say(Left + "has overlaps?$", Overlap),
        Say(MustNot + @"self (?:- )?(?:intersect|cross)", "Write 'forbid ${name}: ${a} is not simple'."),
        Say(MustNot + @"self (?:- )?overlap", "Write 'forbid ${name}: ${a} has selfoverlaps'."),
        Say(MustNot + "have pseudo", "Write 'forbid ${name}: ${a} has pseudonodes'."),
        Say(MustNot + @"have (?<fault>\w+)", "Write 'forbid ${name}: ${a} has ${fault}'."),
        Say(MustNot + "intersect$", "Write 'forbid ${name}: ${a} as a crosses ${a} as b'."),
        Say(MustNot + "overlap(?: with)?" + Right, "Write 'forbid ${name}: ${a} relates \"T********\" ${b}'."),
        (MustNot + $"(?:be )?(?<verb>{Relations}|inside)(?: with)?" + Right, found =>
            found.Result($"Write 'forbid ${{name}}: ${{a}} {RelationIn(found)} ${{b}}'.")
        ),
        Say(Must + "be covered by (?:the )?boundary of" + Right, "Write 'forbid ${name}: no union of boundary of ${b} covers ${a}'."),
        Say(Must + "be covered by(?: feature class of)?" + Right, "Write 'forbid ${name}: no union of ${b} covers ${a}'."),
        Say(Must + "be (?:properly )?(?:inside|within|in)" + Right, "Write 'forbid ${name}: no ${b} contains ${a}'."),
        Say(Must + "be single", "Write 'forbid ${name}: ${a} is multipart'."),
        Say(Must + "be (?<state>valid|simple|closed)", "Write 'forbid ${name}: ${a} is not ${state}'."),
        (Must + $"(?<verb>{Relations})(?: one| with)?" + Right, found =>
            found.Result($"Write 'forbid ${{name}}: ${{a}} {RelationIn(found)} no ${{b}}'.")
        ),
        Say(Must, "Say what is wrong, and start with 'forbid', as in 'forbid ${name}: ${a} is invalid'."),
        Say(Rule + @"(?:ST_)?DWithin \( (?<a>\w+)[^,]* , (?<b>\w+)[^,]* , (?<n>[0-9.]+)", "Write '${a} within ${n} m of ${b}'."),
        (Rule + @"(?:ST_)?(?<verb>\w+) \( (?<a>\w+)[^,]* , (?<b>\w+)", Infix),
        (Rule + @"(?<a>\w+) \. (?<verb>\w+) \( (?<b>\w+)", Infix),
        Say(
            Left + @"(?:is |are |does |do )?(?:outside(?: of)?|out of|not (?:in|inside|within)|beyond)" + Right,
            "Write 'no ${b} covers ${a}', which matches each one that is in none."
        ),
        (Left + $"(?:does |do )?not (?<verb>{Relations})(?:e?s)?" + Right, found =>
            found.Result($"Write '${{a}} {RelationIn(found)} no ${{b}}'.")
        ),
        Say(
            Left + @"(?:(?:is |are )?(?:inside(?: of)?|in|contained (?:in|by))|(?:is|are) within) (?!\d)(?:the |any |an? )?(?<b>\w+)",
            "Did you mean '${a} within ${b}'?"
        ),
        Say(Left + "(?:is |are )?covered by" + Right, "Write '${a} coveredby ${b}', as one word."),
        Say(Left + "(?:is |are )?(?:near|nearby|around|close|next)(?: to)?" + Right, "Say how near, as in '${a} within 100 m of ${b}'."),
        Say(
            Left + "(?:enters?|exits?|leaves?|visits?|arrives? (?:at|in))" + Right,
            "Write '${b} contains ${a}'. Every rule reports both enters and exits."
        ),
        Say(Left + "(?:includes?|holds?|surrounds?)" + Right, "Did you mean '${a} contains ${b}'?"),
        (Rule + @"(?:(?!where).)*?(?:(?<more>more than|over|>)|fewer than|less than|<) (?<n>[0-9]{1,15}) (?<b>\w+)", Count),
        Say(Left + @"(?<verb>\w+) (?<n>[0-9]+) (?<b>\w+)$", "Write '${a} ${verb} at least ${n} ${b}', or 'at most' or 'exactly'."),
        Say($@"(?<x>(?:\w+ \. )?\w+) {Mark}between (?<low>{Value}) and (?<high>{Value})", "Write '${x} >= ${low} and ${x} <= ${high}'."),
        Say($@"(?<x>(?:\w+ \. )?\w+) is (?<not>not )?{Mark}(?:null|none|empty)\b", "Write '${x} is ${not}missing'."),
        Say(
            $@"(?<x>(?:\w+ \. )?\w+) {Mark}(?:i?like|contains|startswith)\b ""?[^\w]",
            "Text is compared whole. Write '${x} = \"…\"', '${x} in (…)', or a filter method in C#."
        ),
        Say(@"- -|/ \*", "A comment starts with '//'."),
        Say(
            Rule + $@".*(?<b>\b\w+) {Mark}(?<option>expires?|tracked|reorder|wait|strict|ignore)\b",
            "'${option}' is an option of a layer, and not of a rule. Put it after the layer's shape."
        ),
        Say(Rule + $@".* {Mark}(?:dwell|dwells|after|stays?|lasting|delay)(?: for)? (?<time>[0-9.]+ \w+)", "Write 'for ${time}'."),
        Say(Rule + $@".* for {Mark}(?:at least|more than|over|longer than) (?<time>[0-9.]+ \w+)", "Write 'for ${time}'."),
        Say(
            Rule + $@"(?:(?!where).)* {Mark}(?<word>and|if|when|while|with|having|on)\b",
            "A test on fields starts with 'where'. Write that in place of '${word}'."
        ),
        Say(@"^(?:select|create) ", "Write a rule, as in 'rule Inside: zones contains trucks where …'."),
    ];

    /// <returns>Null if the statement shows no known habit.</returns>
    public static string? AdviceFor(string statement)
    {
        string unmarked = statement.Replace(Mark, "");
        return Known
            .Select(habit =>
                (
                    Found: Regex.Match(habit.Pattern.Contains(Mark) ? statement : unmarked, habit.Pattern, RegexOptions.IgnoreCase),
                    habit.Advice
                )
            )
            .Where(habit => habit.Found.Success)
            .Select(habit => habit.Advice(habit.Found).Replace(" . ", ".").Replace("= - ", "= -"))
            .FirstOrDefault();
    }

    private static (string, Func<Match, string>) Say(string pattern, string advice) => (pattern, found => found.Result(advice));

    private static string RelationIn(Match found) =>
        found.Groups["verb"].Value.ToLowerInvariant() switch
        {
            "inside" => "within",
            "touch" => "touches",
            "cross" => "crosses",
            "contain" or "cover" or "intersect" or "overlap" or "equal" => $"{found.Groups["verb"].Value.ToLowerInvariant()}s",
            var same => same,
        };

    private static string Infix(Match call) =>
        call.Result(
            RelationIn(call).Contains("distance")
                ? "Write '${a} within 100 m of ${b}'."
                : $"A relation stands between its layers. Write '${{a}} {RelationIn(call)} ${{b}}'."
        );

    private static string Count(Match found)
    {
        long count = long.Parse(found.Groups["n"].Value, CultureInfo.InvariantCulture);
        return found.Result(
            found.Groups["more"].Success ? $"Write 'at least {count + 1} ${{b}}'." : $"Write 'at most {Math.Max(0, count - 1)} ${{b}}'."
        );
    }
}
