using TextMateSharp.Internal.Grammars.Reader;
using TextMateSharp.Internal.Themes.Reader;
using TextMateSharp.Internal.Types;
using TextMateSharp.Registry;
using TextMateSharp.Themes;

namespace TopologyDsl.Tests.Generator;

/// <summary>Runs the editor grammar through a real TextMate engine.</summary>
public class GrammarTests
{
    [Theory]
    [InlineData("layer line: polygon { time: number? } // note", "line", "entity.name.type")]
    [InlineData("layer line: polygon { time: number? } // note", "polygon", "support.type")]
    [InlineData("layer line: polygon { time: number? } // note", "time", "variable.other.property")]
    [InlineData("layer line: polygon { time: number? } // note", "note", "comment.line")]
    [InlineData("RULE Зоны: a WITHIN 1.5 km of b in 3d", "Зоны", "entity.name.function")]
    [InlineData("RULE Зоны: a WITHIN 1.5 km of b in 3d", "km", "keyword.other.unit")]
    [InlineData("RULE Зоны: a WITHIN 1.5 km of b in 3d", "3d", "keyword.other.topo")]
    [InlineData("where a.within = \"// no\"", "within", "variable.other.property")]
    [InlineData("where a.within = \"// no\"", "no", "string.quoted")]
    public void A_word_gets_its_scope(string line, string word, string scope) => Assert.StartsWith(scope, ScopeOf(line, word));

    [Fact]
    public void Every_relation_and_shape_is_known()
    {
        Assert.All(Enum.GetValues<Relation>().Where(each => each != Relation.WithinDistance), each =>
            Assert.Equal("keyword.control.topo", ScopeOf($"a {each} b", $"{each}"))
        );
        Assert.All(Enum.GetValues<ShapeKind>(), each => Assert.Equal("support.type.topo", ScopeOf($"layer a: {each}", $"{each}")));
    }

    private static string ScopeOf(string line, string word)
    {
        int at = line.IndexOf(word, StringComparison.Ordinal) + word.Length - 1;
        return new Registry(new Files())
            .LoadGrammar("source.topo")
            .TokenizeLine(line)
            .Tokens.Single(token => token.StartIndex <= at && at < token.EndIndex)
            .Scopes[^1];
    }

    private sealed class Files : IRegistryOptions
    {
        public IRawGrammar GetGrammar(string scopeName)
        {
            using var reader = new StreamReader(Repository.PathOf("editors/vscode/syntaxes/topo.tmLanguage.json"));
            return GrammarReader.ReadGrammarSync(reader);
        }

        public IRawTheme GetDefaultTheme() => ThemeReader.ReadThemeSync(new(new MemoryStream("{\"tokenColors\":[]}"u8.ToArray())));

        public IRawTheme GetTheme(string scopeName) => GetDefaultTheme();

        public ICollection<string> GetInjections(string scopeName) => [];
    }
}
